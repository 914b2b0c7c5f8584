#include "engine/gate/band_probe.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kFewestProbeHalfTaps = 32;
/// With no more independent samples than this in the averaging time, the middle one stands for all.
constexpr double kNarrowSamples = 2;

/// From 0 at -1 to 2 at 1, and f(x) + f(-x) = 2. An abrupt end at 0 Hz or Nyquist would make the filter endless.
double analyticStep(double x) { return 1 + std::sin(kPi / 2 * std::clamp(x, -1.0, 1.0)); }

double analyticStepHz(std::size_t halfTaps, double rateHz) { return rateHz / static_cast<double>(halfTaps); }

BandProbe::Filter filterOfBand(std::size_t band, const BandShapes& shapes) {
    const auto [lowHz, highHz] = shapes.extentHz(band);
    BandProbe::Filter filter{[&shapes, band](double hz) { return shapes.bandResponse(band, hz); }, lowHz, highHz,
                             shapes.bandHalfTaps(band)};
    if (const auto& weights = shapes.spec().layout.weights) {
        // Shares change only from one channel to the next, so the filter has died away after a few of their periods.
        const double spacingHz = weights->spacingHz();
        filter.halfTaps = std::min(filter.halfTaps, static_cast<std::size_t>(4 * shapes.spec().rateHz / spacingHz));
        const auto isEmpty = [&](double hz) { return filter.response(hz) == 0; };
        filter.highHz = std::ceil(highHz / spacingHz) * spacingHz;
        while (filter.lowHz < highHz && isEmpty(filter.lowHz) && isEmpty(filter.lowHz + spacingHz)) {
            filter.lowHz += spacingHz;
        }
        while (filter.highHz > filter.lowHz && isEmpty(filter.highHz) && isEmpty(filter.highHz - spacingHz)) {
            filter.highHz -= spacingHz;
        }
        filter.highHz = std::min(filter.highHz, highHz);
    }
    filter.halfTaps = std::max(filter.halfTaps, kFewestProbeHalfTaps);
    return filter;
}

/// Whether some of the band lies clear of both its transitions.
bool hasFlatTop(std::size_t band, const BandShapes& shapes) {
    const std::vector<float>& edges = shapes.spec().layout.edgesHz;
    const auto [lowHz, highHz] = shapes.extentHz(band);
    return (band > 0 ? 2 * edges[band - 1] - lowHz : lowHz) <=
           (band < edges.size() ? 2 * edges[band] - highHz : highHz);
}

}  // namespace

BandProbe::Scratch::Scratch(const DetectorTiming& timing)
    : bins(timing.tiers.back().size), samples(timing.tiers.back().size) {}

BandProbe::BandProbe(const Filter& filter, const DetectorTiming& timing) : tier_(timing.tierFor(filter.halfTaps)) {
    const InputFrame frame = timing.tiers[tier_];
    const auto size = static_cast<double>(frame.size);
    const auto averaging = static_cast<double>(timing.averaging);
    const double binHz = timing.rateHz / size;
    const double nyquistHz = timing.rateHz / 2;
    const double stepHz = analyticStepHz(filter.halfTaps, timing.rateHz);
    const double lowHz = filter.lowHz < stepHz ? -std::min(stepHz, filter.highHz) : filter.lowHz;
    const double highHz = filter.highHz > nyquistHz - stepHz ? nyquistHz + stepHz : filter.highHz;

    const auto firstBin = static_cast<std::ptrdiff_t>(std::ceil(lowHz / binHz));
    std::vector<float> response;
    for (double hz = static_cast<double>(firstBin) * binHz; hz <= highHz; hz += binHz) {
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

BandProbes probesOfBand(std::size_t band, const BandShapes& shapes, const BandShapes& hurried,
                        const DetectorTiming& timing) {
    if (shapes.isIdle(band)) return {};
    BandProbe::Filter filter = filterOfBand(band, hasFlatTop(band, hurried) ? hurried : shapes);
    if (filter.lowHz < analyticStepHz(filter.halfTaps, timing.rateHz)) {
        filter.halfTaps = std::max(filter.halfTaps, std::min(timing.bassHalfTaps, timing.unhurriedHalfTaps()));
    }
    BandProbes probes{BandProbe(filter, timing)};

    // A short filter reads low tones too low and with ripple. A long one, which is late, takes those as well.
    const double stepHz = analyticStepHz(filter.halfTaps, timing.rateHz);
    if (filter.lowHz < stepHz && filter.halfTaps < timing.bassHalfTaps) {
        const auto bass = [&](double hz) { return filter.response(hz) * analyticStep(3 - 2 * hz / stepHz) / 2; };
        probes.emplace_back(
            BandProbe::Filter{bass, filter.lowHz, std::min(filter.highHz, 2 * stepHz), timing.bassHalfTaps}, timing);
    }
    return probes;
}

}  // namespace bandsplit
