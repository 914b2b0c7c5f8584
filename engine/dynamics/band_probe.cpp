#include "engine/dynamics/band_probe.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/dsp/complex_math.hpp"
#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

/// A narrow band is mostly transitions, so its level changes slowly: half of the rate that its extent asks for will do.
constexpr double kNarrowRateShare = 0.5;
constexpr std::size_t kMaxNarrowSamples = 2;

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
    samples_ = static_cast<std::size_t>(1 + kNarrowRateShare * (highHz - lowHz) * averaging / timing.rateHz);
    if (lowHz >= 0 && highHz <= nyquistHz && samples_ <= kMaxNarrowSamples) {
        const double spacing = averaging / static_cast<double>(samples_);
        const double span = averaging - spacing;
        leadSamples_ = timing.lead(filter.halfTaps, span);
        firstBin_ = static_cast<std::size_t>(firstBin);
        bins_ = response.size();
        for (std::size_t sample = 0; sample < samples_; ++sample) {
            const double at = now + leadSamples_ - span / 2 + static_cast<double>(sample) * spacing;
            const std::complex<double> turn = std::polar(1.0, 2 * kPi * at / size);
            std::complex<double> phasor = 1 / size;
            for (const double value : response) narrow_.emplace_back(value * std::exchange(phasor, phasor * turn));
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
    float sum = 0;
    if (wide_) {
        wide_->extract(spectrum, scratch.bins.data(), scratch.samples.data());
        for (const Complex sample : std::span(scratch.samples).subspan(firstSample_, samples_)) sum += powerOf(sample);
    } else {
        const Complex* weight = narrow_.data();
        for (std::size_t sample = 0; sample < samples_; ++sample) {
            Complex value;
            for (const Complex bin : spectrum.subspan(firstBin_, bins_)) value += times(*weight++, bin);
            sum += powerOf(value);
        }
    }
    return sum / static_cast<float>(samples_);
}

}  // namespace bandsplit
