#pragma once

#include <span>

#include "engine/dsp/fft.hpp"

namespace bandsplit {

/// The way from a magnitude to a causal filter. The inverse transform of a magnitude's logarithm is its cepstrum, which
/// is even. Moving any of that from before time 0 to after it changes the phase alone, and moving all of it gives the
/// minimum phase. Only the constructor allocates.
class Cepstrum {
public:
    explicit Cepstrum(std::size_t fftSize) : fft(fftSize), samples(fftSize), spectrum(fft.bins()) {}

    /// Puts the cepstrum of the minimum phase into `samples`. `logMagnitudes` has one for each bin.
    void analyse(std::span<const float> logMagnitudes);
    /// The same, from the first values of the even cepstrum. All later ones are 0.
    void setFromEven(std::span<const float> halfCepstrum);
    /// From `samples` to `spectrum`: its real parts are the logarithm of the magnitude, and the others the phase.
    void toLogSpectrum() { fft.forward(samples.data(), spectrum.data()); }
    /// From that to the response itself.
    void toResponse();
    /// The minimum-phase response of these magnitudes, in `spectrum`.
    void makeMinimumPhase(std::span<const float> logMagnitudes);
    /// From `spectrum` to the first taps of its filter, whose last quarter is faded out. They lie in `samples`.
    std::span<const float> toTaps(std::size_t count);

    RealFft fft;
    AlignedBuffer<float> samples;
    AlignedBuffer<Complex> spectrum;
};

}  // namespace bandsplit
