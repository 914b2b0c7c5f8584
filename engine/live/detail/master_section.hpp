#pragma once

#include <cstddef>
#include <span>

#include "engine/dsp/aligned_buffer.hpp"
#include "engine/live/detail/value_change.hpp"

namespace bandsplit {

/// The master gain, mute and bypass, which act after all voices. Only the constructor allocates.
///
///     split = open gain bands        main = open ((1 - bypass) gain bands + bypass input)
class MasterSection {
public:
    explicit MasterSection(std::size_t blockFrames);

    void apply(const ValueChange& change);
    /// Once for each block, after its changes.
    void weigh(const Block& block);

    /// These work in place, on frames that lie `offset` into the block. `input` is delayed as the bands are.
    void processMain(std::span<float> samples, std::span<const float> input, std::size_t offset) const;
    void processSplit(std::span<float> samples, std::size_t offset) const;

private:
    GainWithMute gain_;
    MovingValue bypass_;

    bool isMoving_ = false;  // if not, each row holds only its first value
    bool isWeighed_ = false;
    AlignedBuffer<float> splitGains_;
    AlignedBuffer<float> mainGains_;
    AlignedBuffer<float> inputGains_;
    AlignedBuffer<float> scratch_;
};

}  // namespace bandsplit
