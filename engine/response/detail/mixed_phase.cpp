#include "engine/response/detail/mixed_phase.hpp"

#include <algorithm>
#include <bit>

#include "engine/dsp/slope.hpp"

namespace bandsplit {
namespace {

/// Of the delay: how early any frequency may come, and over how much the first taps fade in.
constexpr double kMaxAdvanceOverDelay = 0.8;
constexpr double kFadeInOverDelay = 0.2;
constexpr std::size_t kTapsOverDelay = 3;

}  // namespace

PhaseStraightener::PhaseStraightener(std::size_t delay)
    : delay_(delay), odd_(delay / 2), work_(fastFftSize(8 * delay)) {}

std::vector<float> PhaseStraightener::with(std::span<const float> cepstrum, std::size_t end) const {
    std::vector<float> odd = odd_;
    for (std::size_t n = 1; n < end; ++n)
        odd[n] -=
            static_cast<float>(hannSlope(2 - 2 * static_cast<double>(n) / static_cast<double>(end)) * cepstrum[n] / 2);
    return odd;
}

// The transform of n times a cepstrum is the group delay.
bool PhaseStraightener::fitsDelay(std::span<const float> odd) {
    std::ranges::fill(work_.samples, 0.0F);
    for (std::size_t n = 1; n < odd.size(); ++n) work_.samples[n] = 2 * static_cast<float>(n) * odd[n];
    work_.toLogSpectrum();
    const double earliest = -kMaxAdvanceOverDelay * static_cast<double>(delay_);
    return std::ranges::all_of(work_.spectrum, [&](Complex bin) { return bin.real() >= earliest; });
}

void PhaseStraightener::add(std::span<const float> cepstrum) {
    // The longest part of it that fits, found by halving.
    std::size_t end = fitsDelay(with(cepstrum, odd_.size())) ? odd_.size() : 0;
    for (std::size_t step = std::bit_floor(odd_.size()); step > 0; step /= 2) {
        if (end + step < odd_.size() && fitsDelay(with(cepstrum, end + step))) end += step;
    }
    odd_ = with(cepstrum, end);
}

// Value n of their cepstrum is the sum of the poles' n-th powers, less the zeros', over n.
void PhaseStraightener::add(std::span<const Section> sections, bool withZeros, double rateHz) {
    std::vector<float> cepstrum(odd_.size());
    const auto addRoots = [&](const Section::Polynomial& terms, double hz, double sign) {
        for (const std::complex<double> root : digitalRoots(terms, hz, rateHz)) {
            std::complex<double> power = sign;
            for (std::size_t n = 1; n < cepstrum.size(); ++n)
                cepstrum[n] += static_cast<float>((power *= root).real() / static_cast<double>(n));
        }
    };
    for (const Section& section : sections) {
        addRoots(section.denominator, section.hz, 1);
        if (withZeros) addRoots(section.numerator, section.hz, -1);
    }
    if (!sections.empty()) add(cepstrum);
}

std::vector<float> PhaseStraightener::taps(std::size_t advance) {
    AlignedBuffer<float>& samples = work_.samples;
    std::ranges::fill(samples, 0.0F);
    for (std::size_t n = 1; n < odd_.size(); ++n) samples[samples.size() - n] = -(samples[n] = odd_[n]);
    work_.toLogSpectrum();
    radians_.clear();
    for (const Complex bin : work_.spectrum) radians_.push_back(bin.imag());
    work_.toResponse();
    work_.fft.inverse(work_.spectrum.data(), samples.data());

    const std::size_t centre = delay_ - advance;
    std::vector<float> taps(kTapsOverDelay * delay_);
    for (std::size_t n = 0; n < taps.size(); ++n) {
        const double place = static_cast<double>(n + 1) / static_cast<double>(delay_);
        const double fade = hannSlope(place / kFadeInOverDelay) * hannSlope(kTapsOverDelay - place);
        taps[n] = static_cast<float>(fade * samples[(n + samples.size() - centre) % samples.size()] /
                                     static_cast<double>(samples.size()));
    }
    return taps;
}

float PhaseStraightener::radiansAt(double turns) const {
    return radians_[std::lround(std::min(2 * turns, 1.0) * static_cast<double>(radians_.size() - 1))];
}

}  // namespace bandsplit
