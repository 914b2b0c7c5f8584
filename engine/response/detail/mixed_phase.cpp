#include "engine/response/detail/mixed_phase.hpp"

#include <algorithm>
#include <bit>

#include "engine/dsp/complex_math.hpp"
#include "engine/dsp/detail/spectrum_kernels.hpp"
#include "engine/dsp/slope.hpp"

namespace bandsplit {
namespace {

/// The share of value n that is made even, when none is from `end` on.
double evenShare(std::size_t n, std::size_t end) {
    return hannSlope(2 - 2 * static_cast<double>(n) / static_cast<double>(end));
}

/// `causal` is a minimum phase's cepstrum, from value 0 on.
void moveHalfBeforeZero(Cepstrum& cepstrum, std::span<const float> causal) {
    for (std::size_t n = 1; n < causal.size(); ++n) {
        const auto moved = static_cast<float>(evenShare(n, causal.size()) * causal[n] / 2);
        cepstrum.samples[n] -= moved;
        cepstrum.samples[cepstrum.samples.size() - n] += moved;
    }
}

/// How early that comes at the frequency where it is earliest.
double largestAdvance(std::span<const float> causal) {
    Cepstrum work(fastFftSize(4 * causal.size()));
    for (std::size_t n = 1; n < causal.size(); ++n)
        work.samples[n] = static_cast<float>(evenShare(n, causal.size()) * static_cast<double>(n) * causal[n]);
    work.toLogSpectrum();
    return std::ranges::max(work.spectrum, {}, [](Complex bin) { return bin.real(); }).real();
}

}  // namespace

void straightenPhase(Cepstrum& cepstrum, std::size_t delay) {
    moveHalfBeforeZero(cepstrum, std::span(cepstrum.samples).first(delay / 2));
}

void straightenPhaseOfSections(Cepstrum& cepstrum, std::span<const Section> sections, bool withZeros, double rateHz,
                               std::size_t advance) {
    if (sections.empty()) return;
    // Value n is the sum of the poles' n-th powers, less the zeros', over n.
    std::vector<float> causal(advance);
    const auto addRoots = [&](const Section::Polynomial& terms, double hz, double sign) {
        for (const std::complex<double> root : digitalRoots(terms, hz, rateHz)) {
            std::complex<double> power = sign;
            for (std::size_t n = 1; n < causal.size(); ++n)
                causal[n] += static_cast<float>((power *= root).real() / static_cast<double>(n));
        }
    };
    for (const Section& section : sections) {
        addRoots(section.denominator, section.hz, 1);
        if (withZeros) addRoots(section.numerator, section.hz, -1);
    }
    // The longest part of it that fits, found by halving.
    std::size_t fits = 0;
    for (std::size_t step = std::bit_floor(causal.size()); step > 0; step /= 2) {
        if (fits + step <= causal.size() &&
            largestAdvance(std::span(causal).first(fits + step)) <= static_cast<double>(advance))
            fits += step;
    }
    moveHalfBeforeZero(cepstrum, std::span(causal).first(fits));
}

void makeCausal(Cepstrum& cepstrum, std::span<const float> logMagnitudes, std::size_t delay, float floorPower) {
    AlignedBuffer<float>& taps = cepstrum.samples;
    cepstrum.fft.inverse(cepstrum.spectrum.data(), taps.data());
    std::rotate(taps.begin(), taps.end() - static_cast<std::ptrdiff_t>(delay), taps.end());
    std::fill(taps.begin() + std::ssize(taps) / 2, taps.end(), 0.0F);
    const float scale = 1 / static_cast<float>(taps.size());
    for (std::size_t n = 0; n < taps.size() / 2; ++n)
        taps[n] *= n < delay / 2
                       ? scale * static_cast<float>(hannSlope(2 * static_cast<double>(n) / static_cast<double>(delay)))
                       : scale;
    AlignedBuffer<Complex> cut(cepstrum.fft.bins());
    cepstrum.fft.forward(taps.data(), cut.data());

    std::vector<float> missing(cut.size());
    std::ranges::transform(cut, missing.begin(), powerOf);
    kernels::halfLogarithm(missing.data(), missing.data(), 1e-4F * floorPower, missing.size());
    for (std::size_t bin = 0; bin < missing.size(); ++bin) missing[bin] = logMagnitudes[bin] - missing[bin];
    cepstrum.makeMinimumPhase(missing);
    for (std::size_t bin = 0; bin < cut.size(); ++bin) cepstrum.spectrum[bin] = times(cepstrum.spectrum[bin], cut[bin]);
}

}  // namespace bandsplit
