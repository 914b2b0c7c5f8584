#include "engine/live/mixer.hpp"

#include <algorithm>
#include <utility>

#include "engine/live/detail/output_stage.hpp"

namespace bandsplit {
namespace {

/// As many as the spacing lets in while the fade time stays the same.
constexpr std::size_t kMaxFadesAtOnce = Mixer::kFadeSpacing + 1;

constexpr double kRoundingSeconds = 0.002;

/// The frame by which the change has moved every band's gain that it moves; kForever if it moves none.
Frame endOfBandMoves(const VoiceValues& values, std::uint64_t sinceRevision) {
    Frame end = kForever;
    for (std::size_t band = 0; band < values.bands(); ++band) {
        if (values.gainRevision(band) > sinceRevision) end = std::min(end, values.gain(band).restsFrom());
    }
    return end;
}

}  // namespace

Mixer::Mixer(std::size_t blockFrames, double rateHz) : Mixer(blockFrames, rateHz, nullptr) {}

Mixer::Mixer(std::size_t blockFrames, double rateHz, OutputStage* outputs)
    : blockFrames_(blockFrames),
      roundingFrames_(static_cast<Frame>(kRoundingSeconds * rateHz)),
      master_(blockFrames),
      outputs_(outputs),
      rows_((kVoices + 4) * blockFrames) {}

void Mixer::clear() {
    voices_.fill({});
    sounding_ = 0;
    lastOffered_.reset();
    waiting_.reset();
}

std::optional<std::size_t> Mixer::newest() const {
    return sounding_ > 0 ? std::optional(entrances_[sounding_ - 1].slot) : std::nullopt;
}

bool Mixer::isCovered(std::size_t entrance, Frame frame) const {
    for (std::size_t index = entrance + 1; index < sounding_; ++index) {
        const Entrance& later = entrances_[index];
        if ((later.fade == entrances_[entrance].fade ? later.piece.end() : later.fadeShare.restsFrom()) <= frame)
            return true;
    }
    return false;
}

std::optional<Slope> Mixer::onlyPiece() const {
    const Slope& piece = entrances_[1].piece;
    const bool isOnly = sounding_ == 2 && entrances_[0].fade == entrances_[1].fade;
    return isOnly && piece.shape == Slope::Shape::straight && piece.rounding == 0 ? std::optional(piece) : std::nullopt;
}

bool Mixer::outlastsBlock(std::size_t slot) const {
    return !isCovered(std::ranges::find(entrances_, slot, &Entrance::slot) - entrances_.begin(), block_.end);
}

void Mixer::beginBlock(Frame start) {
    block_ = {start, start + static_cast<Frame>(blockFrames_)};
    std::size_t kept = 0;
    for (std::size_t index = 0; index < sounding_; ++index) {
        const Entrance& entrance = entrances_[index];
        voices_[entrance.slot].isNew = false;
        if (isCovered(index, start)) {
            voices_[entrance.slot] = {};
        } else if (kept++ != index) {
            entrances_[kept - 1] = entrance;
        }
    }
    sounding_ = kept;
}

std::size_t Mixer::fadesUnderWay() const {
    std::size_t count = 0;
    for (std::size_t index = 1; index < sounding_; ++index)
        count += entrances_[index].fade != entrances_[index - 1].fade ? 1 : 0;
    return count;
}

bool Mixer::hasRoomForFade() const { return sounding_ < kVoices && fadesUnderWay() < kMaxFadesAtOnce; }

std::optional<Frame> Mixer::startOfWaiting(Frame earliest) const {
    if (waiting_->isPiece || sounding_ == 0) return sounding_ < kVoices ? std::optional(earliest) : std::nullopt;
    const Frame spaced = entrances_[sounding_ - 1].fadeStart + waiting_->length / kFadeSpacing;
    const Frame start = fadesUnderWay() < 2 ? earliest : std::max(earliest, spaced);
    return start < block_.end && hasRoomForFade() ? std::optional(start) : std::nullopt;
}

Voice& Mixer::startVoice(const ValueChange& change) {
    const Waiting waiting = *std::exchange(waiting_, std::nullopt);
    const Frame start = change.fade.start;
    const std::optional<std::size_t> previous = newest();
    Entrance entrance = previous ? entrances().back() : Entrance();
    entrance.slot = std::ranges::find(voices_, nullptr, &Voice::plan) - voices_.begin();
    // A crossover's edge can pass a tone within one piece. The corners of a straight one would then be a click.
    const bool movesCrossover = previous && voices_[*previous].plan->settings->rig.crossoverEdgesHz !=
                                                lastOffered_->settings->rig.crossoverEdgesHz;
    entrance.piece = {start, std::max(waiting.end - start, std::min(waiting.length, block_.frames())),
                      movesCrossover ? Slope::Shape::hann : Slope::Shape::straight};
    // A filter can sweep so fast that the corners between its pieces would be heard. Those overlap, and are rounded.
    const Plan* before = previous ? voices_[*previous].plan.get() : nullptr;
    if (before != nullptr && waiting.isPiece && !movesCrossover &&
        (before->shaping != lastOffered_->shaping || !before->designedGains.empty())) {
        entrance.piece.rounding = std::min(roundingFrames_, entrance.piece.length);
        entrance.piece.length += entrance.piece.rounding;
    }
    if (previous && !waiting.isPiece) {
        // One that has had to wait still ends on time, if that leaves it half of its length.
        const Frame length = std::max(entrance.piece.length, waiting.length / 2);
        entrance = {entrance.slot, entrance.fade + 1, start, MovingValue(0)};
        entrance.fadeShare.fadeTo(1, {block_, start, length});
    }
    entrances_[sounding_++] = entrance;

    Voice& voice = voices_[entrance.slot];
    // A voice that starts in this same block has no state to hand on yet.
    voice = {lastOffered_,
             true,
             previous && voices_[*previous].isNew ? voices_[*previous].predecessor : previous,
             {},
             lastOffered_};
    if (lastOffered_->forCore && lastOffered_->forCore->values) {
        voice.values = &lastOffered_->forCore->values->slots[entrance.slot];
        voice.values->start(change, previous ? voices_[*previous].values : nullptr);
    }
    return voice;
}

void Mixer::applyToVoices(const ValueChange& change) {
    for (const Voice& voice : voices_) {
        if (voice.values != nullptr) voice.values->apply(change, voice.firstPlan->settings->hasDynamics());
    }
}

void Mixer::hurryNewestFade(Frame start, Frame end) {
    end = std::max(end, start + block_.frames());
    for (Entrance& entrance : entrances()) {
        if (entrance.fade == entrances().back().fade && entrance.fadeShare.restsFrom() > end)
            entrance.fadeShare.fadeTo(1, {block_, start, end - start});
    }
}

// A voice with another number of bands cannot follow a band's gain. It must be gone when that has arrived, or it would
// be heard through a mute.
void Mixer::moveValuesAlone(const ValueChange& change) {
    const VoiceValues* values = voices_[*newest()].values;
    const std::uint64_t revision = values != nullptr ? values->gainRevision() : 0;
    applyToVoices(change);
    const auto isLeftBehind = [](const Voice& voice) {
        return voice.values != nullptr && !voice.values->followsBands();
    };
    if (values != nullptr && std::ranges::any_of(voices_, isLeftBehind))
        hurryNewestFade(change.fade.start, endOfBandMoves(*values, revision));
}

std::optional<Frame> Mixer::offer(const Schedule::Entry& entry) {
    using Sets = ValueChange::Sets;
    const Cue& cue = entry.cue;
    const Frame start = std::max(cue.start, block_.start);
    const bool isPiece = std::exchange(fades_, cue.fades) == cue.fades;
    if (lastOffered_ == entry.plan) return start;
    const std::shared_ptr<const Plan> before = std::exchange(lastOffered_, entry.plan);
    const Frame shortestPiece = cue.start < block_.start ? block_.frames() : 1;
    const Frame length =
        isPiece ? std::max(cue.glideEnd - start, shortestPiece) : std::max<Frame>(entry.plan->fadeFrames, 1);
    const ValueChange change{before.get(), *entry.plan, {block_, start, length}, isPiece ? Sets::glide : Sets::fade};
    master_.apply(change);
    if (outputs_ != nullptr && entry.plan->forCore) outputs_->apply(change);

    if (before && entry.plan->hasStructureOf(*voices_[*newest()].plan) && !waiting_) {
        voices_[*newest()].plan = entry.plan;
        moveValuesAlone(change);
        return start;
    }
    if (!waiting_ || (waiting_->isPiece && !isPiece)) waiting_ = {isPiece, kForever, length};
    if (waiting_->isPiece) {
        waiting_ = {true, start + length, length};
    } else if (!isPiece) {
        waiting_ = {false, std::min(waiting_->end, start + length), std::min(waiting_->length, length)};
    }
    const bool isOwnFade = before && !isPiece && before == voices_[*newest()].plan;
    if (before && !(isOwnFade && startOfWaiting(start) == start)) {
        applyToVoices(change);
        if (startOfWaiting(start) == start) startVoice({nullptr, change.after, change.fade});
        return start;
    }
    // What is set along with a structure comes in with it, as one cross-fade from the old sound to the new.
    VoiceValues* const values = startVoice(change).values;
    if (!before) return start;
    if (values != nullptr) values->apply(change.with(Sets::jump), false);
    for (const Voice& voice : voices_) {
        if (voice.values != nullptr && voice.values != values) voice.values->apply(change.with(Sets::ignore), true);
    }
    return start;
}

void Mixer::weigh() {
    if (waiting_) {
        const Frame asked = std::max(block_.start, waiting_->end - waiting_->length);
        if (const std::optional<Frame> start = startOfWaiting(asked)) {
            startVoice({nullptr, *lastOffered_, {block_, *start, 0}});
        } else if (!waiting_->isPiece && !hasRoomForFade()) {
            hurryNewestFade(asked, waiting_->end - waiting_->length / 2);
        }
    }
    master_.weigh(block_);
    if (outputs_ != nullptr) outputs_->beginBlock(block_);
    for (Voice& voice : voices_) voice.weights = {};
    if (sounding_ < 2) return;

    const std::span<float> left = row(kVoices);            // for all older fades
    const std::span<float> leftOfFade = row(kVoices + 1);  // for the older pieces of this one
    const std::span<float> share = row(kVoices + 2);
    const auto take = [&](std::span<float> taken, std::span<float> from) {
        for (std::size_t i = 0; i < blockFrames_; ++i) {
            // So that the two sum exactly, and a flat sound stays a plain copy.
            const float kept = from[i] - share[i] * from[i];
            taken[i] = std::exchange(from[i], kept) - kept;
        }
    };
    std::ranges::fill(left, 1.0F);
    for (std::size_t index = sounding_; index-- > 0;) {
        const Entrance& entrance = entrances_[index];
        if (index + 1 == sounding_ || entrances_[index + 1].fade != entrance.fade) {
            (entrance.fade == entrances_[0].fade ? MovingValue(1) : entrance.fadeShare)
                .fill(share, {block_.start}, row(kVoices + 3));
            take(leftOfFade, left);
        }
        if (index > 0 && entrances_[index - 1].fade == entrance.fade) {
            entrance.piece.fill(share, block_.start);
            take(row(entrance.slot), leftOfFade);
        } else {
            std::ranges::copy(leftOfFade, row(entrance.slot).begin());
        }
        voices_[entrance.slot].weights = row(entrance.slot);
    }
}

}  // namespace bandsplit
