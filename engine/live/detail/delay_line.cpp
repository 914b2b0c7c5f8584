#include "engine/live/detail/delay_line.hpp"

#include <algorithm>
#include <utility>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

void DelayLine::place(History* memory, std::size_t frames) {
    *this = {};
    memory_ = memory;
    isStale_ = memory != nullptr && memory->total() > 0;
    heardSince_ = -static_cast<Frame>(memory != nullptr ? memory->capacity() : 0);
    from_ = to_ = wanted_ = frames;
}

void DelayLine::fadeTo(History* memory, std::size_t frames, const Fade& fade) {
    if (memory_ == nullptr && memory != nullptr) {
        memory_ = memory;
        heardSince_ = fade.block.start;
    }
    if (std::exchange(wanted_, frames) == frames) return;
    wantedFade_ = fade;
    // Only two delays sound at once, so the fade before must end first.
    if (share_.restsFrom() > fade.start + fade.length) share_.fadeTo(1, fade);
}

void DelayLine::beginBlock(const Block& block) {
    const Frame start = std::max({wantedFade_.start, block.start, heardSince_ + static_cast<Frame>(wanted_)});
    if (wanted_ == to_ || share_.restsFrom() > block.start || start >= block.end) return;
    from_ = std::exchange(to_, wanted_);
    share_ = MovingValue(0);
    share_.fadeTo(1, {block, start, wantedFade_.length});
}

void DelayLine::process(float* samples, Frame first, std::size_t frames, std::span<float> scratch) {
    if (samples == nullptr) {
        isStale_ = true;
        return;
    }
    if (std::exchange(isStale_, false)) memory_->silence();
    memory_->push({samples, frames});
    const bool isFading = share_.restsFrom() > first;
    std::ranges::copy(memory_->latest(frames, isFading ? from_ : to_), samples);
    if (!isFading) return;
    share_.fill(scratch.first(frames), {first}, scratch.subspan(frames, frames));
    kernels::blend(samples, memory_->latest(frames, to_).data(), scratch.data(), frames);
}

}  // namespace bandsplit
