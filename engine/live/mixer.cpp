#include "engine/live/mixer.hpp"

#include <algorithm>
#include <utility>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

Mixer::Mixer(std::size_t blockFrames, double rateHz)
    : blockFrames_(blockFrames),
      longestFadeDuringRamp_(
          static_cast<Frame>(std::max<double>(blockFrames, kLongestFadeDuringRampMs * rateHz / 1000))),
      weights_((kVoices + 2) * blockFrames) {}

void Mixer::clear() {
    voices_.fill({});
    newest_.reset();
    changeCount_ = 0;
}

void Mixer::beginBlock(Frame start) {
    blockStart_ = start;
    const auto under = changes();
    changeCount_ =
        std::remove_if(under.begin(), under.end(), [&](const Change& c) { return c.end() <= start; }) - under.begin();
    for (std::size_t slot = 0; slot < kVoices; ++slot) {
        voices_[slot].isNew = false;
        const bool sounds =
            slot == newest_ || std::any_of(under.begin(), under.begin() + changeCount_,
                                           [&](const Change& c) { return c.from == slot || c.to == slot; });
        if (!sounds) voices_[slot].plan.reset();
    }
}

// A difference that outlasted a later change would be heard through it: through a mute, say.
void Mixer::hurryFades(const Slope& slope) {
    for (Change& change : changes()) {
        if (change.slope.shape == Slope::Shape::hann && !change.hurry && change.end() > slope.end())
            change.hurry = slope;
    }
}

std::optional<Slope> Mixer::fadeFor(const Schedule::Entry& entry, Frame start) {
    if (std::exchange(waitingFade_, entry.cue.fades) != entry.cue.fades) waitingSince_ = start;
    const auto block = static_cast<Frame>(blockFrames_);
    const Frame length = std::min(entry.plan->fadeFrames, entry.cue.ramping ? longestFadeDuringRamp_ : kForever);
    hurryFades({start, length});
    int underWay = 0;
    Frame spaced = start;
    for (const Change& change : changes()) {
        if (change.slope.shape != Slope::Shape::hann) continue;
        ++underWay;
        spaced = std::max(spaced, change.slope.start + length / kFadeSpacing);
    }
    if (underWay >= 2) start = spaced;
    if (start >= blockStart_ + block) return std::nullopt;
    // One that has had to wait still ends on time.
    return Slope{start, std::max({waitingSince_ + length - start, length / 2, std::min(length, block)})};
}

std::optional<Frame> Mixer::offer(const Schedule::Entry& entry) {
    const Cue& cue = entry.cue;
    const Frame start = std::max(cue.start, blockStart_);
    if (newest_ && voices_[*newest_].plan == entry.plan) {
        fades_ = cue.fades;
        return start;
    }
    std::optional<Slope> slope;
    if (newest_ && cue.fades != fades_ && !entry.plan->soundsLike(*voices_[*newest_].plan)) {
        slope = fadeFor(entry, start);
        if (!slope) return std::nullopt;
    } else if (newest_) {
        if (cue.ramping) hurryFades({start, longestFadeDuringRamp_});
        const Frame shortest = cue.start < blockStart_ ? static_cast<Frame>(blockFrames_) : 1;
        slope = Slope{start, std::max(cue.glideEnd - start, shortest), Slope::Shape::straight};
    }
    const std::size_t slot =
        std::find_if(voices_.begin(), voices_.end(), [](const Voice& voice) { return !voice.plan; }) - voices_.begin();
    if (slot == kVoices) return std::nullopt;

    // A voice that starts in this same block has no state to hand on yet.
    const auto predecessor = newest_ && voices_[*newest_].isNew ? voices_[*newest_].predecessor : newest_;
    voices_[slot] = {entry.plan, true, predecessor};
    if (slope) changes_[changeCount_++] = {*newest_, slot, *slope};
    newest_ = slot;
    fades_ = cue.fades;
    return slope ? slope->start : start;
}

void Mixer::weigh() {
    for (std::size_t slot = 0; slot < kVoices; ++slot) {
        voices_[slot].weights = {};
        if (changeCount_ == 0 || !voices_[slot].plan) continue;
        voices_[slot].weights = weightsOf(slot);
        std::fill_n(weightsOf(slot).begin(), blockFrames_, slot == newest_ ? 1.0F : 0.0F);
    }
    const std::span<float> left = weightsOf(kVoices);
    const std::span<float> hurried = weightsOf(kVoices + 1);
    for (const Change& change : changes()) {
        change.slope.fill(left, blockStart_);
        for (float& share : left) share = 1 - share;
        if (change.hurry) {
            change.hurry->fill(hurried, blockStart_);
            for (std::size_t i = 0; i < blockFrames_; ++i) left[i] *= 1 - hurried[i];
        }
        kernels::addScaled(weightsOf(change.from).data(), left.data(), 1, blockFrames_);
        kernels::addScaled(weightsOf(change.to).data(), left.data(), -1, blockFrames_);
    }
}

}  // namespace bandsplit
