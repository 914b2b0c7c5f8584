#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "engine/bank/subband.hpp"
#include "engine/dynamics/detector_timing.hpp"

namespace bandsplit {

/// Reads the power of the input after one filter, from the filter's analytic signal, which has no ripple on a tone.
/// A wide filter's signal comes from an inverse FFT of its own size. Of a narrow one a sample or two are enough, and
/// each is a dot product. Immutable.
class BandProbe {
public:
    struct Filter {
        std::function<double(double hz)> response;
        double lowHz;  // outside these it is taken as 0
        double highHz;
        std::size_t halfTaps;

        /// Tones nearer than this to 0 Hz or Nyquist read too low, and with ripple.
        double blindHz(double rateHz) const { return rateHz / static_cast<double>(halfTaps); }
    };

    /// Working memory for any probe with this timing.
    struct Scratch {
        explicit Scratch(const DetectorTiming& timing);
        AlignedBuffer<Complex> bins;
        AlignedBuffer<Complex> samples;
    };

    BandProbe(const Filter& filter, const DetectorTiming& timing);

    std::size_t tier() const { return tier_; }
    double leadSamples() const { return leadSamples_; }
    /// From the spectrum of its tier's frame. A full-scale sine reads 1. Does not allocate.
    float power(std::span<const Complex> spectrum, Scratch& scratch) const;

private:
    std::size_t tier_;
    double leadSamples_;
    std::size_t samples_;  // of the band's signal, over which the power is averaged

    std::optional<Subband> wide_;
    std::size_t firstSample_ = 0;

    std::size_t firstBin_ = 0;
    std::size_t bins_ = 0;
    std::vector<Complex> narrow_;  // for each sample, the weight of each bin
};

}  // namespace bandsplit
