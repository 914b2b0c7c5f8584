#include "engine/response/detail/cepstrum.hpp"

#include <algorithm>

#include "engine/dsp/detail/spectrum_kernels.hpp"
#include "engine/dsp/slope.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

void Cepstrum::analyse(std::span<const float> logMagnitudes) {
    std::ranges::copy(logMagnitudes, spectrum.begin());
    fft.inverse(spectrum.data(), samples.data());
    const std::size_t half = fft.size() / 2;
    kernels::scale(samples.data(), samples.data(), 1 / static_cast<float>(half), half + 1);
    samples[0] /= 2;
    samples[half] /= 2;
    std::fill(samples.begin() + half + 1, samples.end(), 0.0F);
}

void Cepstrum::setFromEven(std::span<const float> halfCepstrum) {
    kernels::scale(samples.data(), halfCepstrum.data(), 2, halfCepstrum.size());
    samples[0] = halfCepstrum[0];
    std::fill(samples.begin() + std::ssize(halfCepstrum), samples.end(), 0.0F);
}

void Cepstrum::toResponse() { kernels::exponential(spectrum.data(), spectrum.size()); }

void Cepstrum::makeMinimumPhase(std::span<const float> logMagnitudes) {
    analyse(logMagnitudes);
    toLogSpectrum();
    toResponse();
}

std::span<const float> Cepstrum::toTaps(std::size_t count) {
    fft.inverse(spectrum.data(), samples.data());
    kernels::scale(samples.data(), samples.data(), 1 / static_cast<float>(fft.size()), count);
    // The spectrum has been used up, so the slope can lie there.
    const std::span<float> slope(reinterpret_cast<float*>(spectrum.data()), count / 4);
    Slope{0, std::ssize(slope) + 1}.fill(slope, 1);
    for (std::size_t i = 0; i < slope.size(); ++i) samples[count - 1 - i] *= slope[i];
    return std::span(samples).first(count);
}

}  // namespace bandsplit
