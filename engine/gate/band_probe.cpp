#include "engine/gate/band_probe.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

/// With no more independent samples than this in the averaging time, the middle one stands for all.
constexpr double kNarrowSamples = 2;

/// From 0 at -1 to 2 at 1, and f(x) + f(-x) = 2. An abrupt end at 0 Hz or Nyquist would make the filter endless.
double analyticStep(double x) { return 1 + std::sin(kPi / 2 * std::clamp(x, -1.0, 1.0)); }

}  // namespace

BandProbe::Scratch::Scratch(const DetectorTiming& timing)
    : bins(timing.tiers.back().size), samples(timing.tiers.back().size) {}

BandProbe::BandProbe(const Filter& filter, const DetectorTiming& timing) : tier_(timing.tierFor(filter.halfTaps)) {
    const InputFrame frame = timing.tiers[tier_];
    const auto size = static_cast<double>(frame.size);
    const auto averaging = static_cast<double>(timing.averaging);
    const double binHz = timing.rateHz / size;
    const double nyquistHz = timing.rateHz / 2;
    const double stepHz = filter.blindHz(timing.rateHz);
    const double lowHz = filter.lowHz < stepHz ? -std::min(stepHz, filter.highHz) : filter.lowHz;
    const double highHz = filter.highHz > nyquistHz - stepHz ? nyquistHz + stepHz : filter.highHz;

    const auto firstBin = static_cast<std::ptrdiff_t>(std::ceil(lowHz / binHz));
    std::vector<float> response;
    for (std::ptrdiff_t bin = firstBin; static_cast<double>(bin) * binHz <= highHz; ++bin) {
        const double hz = static_cast<double>(bin) * binHz;
        const double side = analyticStep(std::min(hz, nyquistHz - hz) / stepHz);
        response.push_back(static_cast<float>(side * filter.response(nyquistHz - std::abs(nyquistHz - std::abs(hz)))));
    }

    const double now = static_cast<double>(frame.size - 1 + frame.age) - static_cast<double>(timing.future);
    if (lowHz >= 0 && highHz <= nyquistHz && (highHz - lowHz) * averaging <= kNarrowSamples * timing.rateHz) {
        leadSamples_ = timing.lead(filter.halfTaps, 0);
        firstBin_ = static_cast<std::size_t>(firstBin);
        for (const float value : response) {
            const double turns = static_cast<double>(narrow_.size()) * (now + leadSamples_) / size;
            narrow_.emplace_back(value / size * std::polar(1.0, 2 * kPi * turns));
        }
        return;
    }
    wide_.emplace(frame.size, firstBin, std::move(response),
                  std::max<std::size_t>(16, 2 * frame.size / timing.averaging));
    const double spacing = size / static_cast<double>(wide_->size());
    samples_ = static_cast<std::size_t>(std::lround(averaging / spacing));
    const double span = static_cast<double>(samples_ - 1) * spacing;
    leadSamples_ = timing.lead(filter.halfTaps, span);
    firstSample_ = static_cast<std::size_t>(std::max(0.0, (now + leadSamples_ - span / 2) / spacing));
}

float BandProbe::power(std::span<const Complex> spectrum, Scratch& scratch) const {
    if (!wide_) {
        float real = 0;
        float imaginary = 0;
        const Complex* bin = spectrum.data() + firstBin_;
        for (const Complex weight : narrow_) {
            real += weight.real() * bin->real() - weight.imag() * bin->imag();
            imaginary += weight.real() * bin->imag() + weight.imag() * bin->real();
            ++bin;
        }
        return real * real + imaginary * imaginary;
    }
    wide_->extract(spectrum, scratch.bins.data(), scratch.samples.data());
    float sum = 0;
    for (const Complex sample : std::span(scratch.samples).subspan(firstSample_, samples_)) sum += std::norm(sample);
    return sum / static_cast<float>(samples_);
}

}  // namespace bandsplit
