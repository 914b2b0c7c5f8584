#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/dsp/fft.hpp"

namespace bandsplit {

/// The mean power spectrum of many frames, without those that hold a click or a gap. Frames are summed in a bounded
/// number of slices, which are kept or left out whole. Not for the audio thread.
class RobustSpectrum {
public:
    struct Mean {
        std::vector<double> powers;
        std::size_t frames = 0;  // that were kept
    };

    RobustSpectrum(std::size_t bins, double binHz);

    void add(std::span<const Complex> spectrum);
    std::size_t frames() const { return frames_; }
    Mean mean() const;

private:
    struct Slice {
        std::vector<float> powerSums;
        std::size_t frames = 0;
    };

    /// For each zone the level of each slice in dB.
    std::vector<std::vector<float>> zoneLevelsDb() const;
    std::vector<bool> usualSlices() const;

    std::size_t bins_;
    double binHz_;
    std::vector<Slice> slices_;
    std::size_t frames_ = 0;
    std::size_t framesPerSlice_ = 1;
};

}  // namespace bandsplit
