#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/dsp/aligned_buffer.hpp"

namespace bandsplit {

/// Room for some frames of audio, one aligned array for each channel. It starts as silence.
class AudioBlock {
public:
    AudioBlock(std::size_t channels, std::size_t frames)
        : frames_(frames), samples_(channels * alignedCount<float>(frames)), channels_(channels) {
        for (std::size_t c = 0; c < channels; ++c) channels_[c] = samples_.data() + c * alignedCount<float>(frames);
    }
    AudioBlock(AudioBlock&&) = default;
    AudioBlock& operator=(AudioBlock&&) = default;

    std::size_t frames() const { return frames_; }
    std::span<float* const> channels() const { return channels_; }
    float* operator[](std::size_t channel) const { return channels_[channel]; }

private:
    std::size_t frames_;
    AlignedBuffer<float> samples_;
    std::vector<float*> channels_;
};

}  // namespace bandsplit
