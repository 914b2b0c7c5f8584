#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/dsp/fft.hpp"

namespace bandsplit {

/// One band in time, at a rate that fits it: the band's bins of a frame's spectrum go through an inverse FFT of the
/// band's own size (Smith, "Audio FFT Filter Banks", section 3.4). Immutable, so any thread may use it.
class Subband {
public:
    /// `response` is the band's zero-phase response, both transitions included, from `firstBin` up on an FFT of
    /// `frameSize`. Bins count round the circle, so `firstBin` may be negative. The inverse FFT has the least power of
    /// two of bins that holds the response and is at least `leastSize`, but no more than `frameSize`.
    Subband(std::size_t frameSize, std::ptrdiff_t firstBin, std::vector<float> response, std::size_t leastSize = 16);

    /// Samples to a frame. Sample m stands at sample m * frameSize / size() of the frame.
    std::size_t size() const { return fft_.size(); }
    std::ptrdiff_t firstBin() const { return firstBin_; }
    std::size_t bins() const { return response_.size(); }

    /// Writes size() samples of the frame, circularly filtered. Nothing is shifted in frequency: they are samples of
    /// the full-rate result. A real sine of amplitude A has magnitude A / 2 in a band that lies on one side of 0 Hz.
    /// `spectrum` has frameSize bins, or frameSize / 2 + 1 from a real frame. `scratch` and `samples` are aligned and
    /// hold size(). Does not allocate.
    void extract(std::span<const Complex> spectrum, Complex* scratch, Complex* samples) const;

private:
    std::size_t frameSize_;
    std::ptrdiff_t firstBin_;
    std::vector<float> response_;  // includes 1 / frameSize
    ComplexFft fft_;
};

/// The place in [0, size) of a bin that is counted round the circle.
constexpr std::size_t wrapBin(std::ptrdiff_t bin, std::size_t size) {
    const auto period = static_cast<std::ptrdiff_t>(size);
    return static_cast<std::size_t>((bin % period + period) % period);
}

}  // namespace bandsplit
