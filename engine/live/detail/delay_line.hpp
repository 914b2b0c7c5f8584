#pragma once

#include <cstddef>
#include <span>

#include "engine/dsp/history.hpp"
#include "engine/live/detail/moving_value.hpp"

namespace bandsplit {

/// Delays one port by whole samples, and cross-fades from one delay to the next. It gets its memory only when it first
/// needs any, and must then hear as much as the delay before that can start.
class DelayLine {
public:
    /// For a port that has been silent so far.
    void place(History* memory, std::size_t frames);
    void fadeTo(History* memory, std::size_t frames, const Fade& fade);
    bool isInUse() const { return memory_ != nullptr; }

    /// Once for each block, after its changes.
    void beginBlock(const Block& block);
    /// In place. `samples` is null for a port that is not computed. `scratch` has twice `frames`.
    void process(float* samples, Frame first, std::size_t frames, std::span<float> scratch);

private:
    History* memory_ = nullptr;
    Frame heardSince_ = 0;
    bool isStale_ = false;
    std::size_t from_ = 0;
    std::size_t to_ = 0;
    MovingValue share_{1};  // of `to_`
    std::size_t wanted_ = 0;
    Fade wantedFade_;
};

}  // namespace bandsplit
