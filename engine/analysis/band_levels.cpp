#include "engine/analysis/band_levels.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace bandsplit {

BandLevels::BandLevels(std::size_t windowSamples, double rateHz, std::size_t channels)
    : channels_(channels, FftAnalyzer({.rateHz = rateHz, .size = windowSamples}, {Window::Kind::hann, 0})),
      spectrum_(windowSamples / 2) {}

std::size_t BandLevels::windowSamplesFor(const BankSpec& spec) {
    const double seconds = std::clamp(static_cast<double>(spec.taps) / spec.rateHz, 0.1, 0.5);
    return std::bit_ceil(static_cast<std::size_t>(seconds * spec.rateHz));
}

void BandLevels::push(std::span<const std::vector<float>> channels) {
    for (std::size_t c = 0; c < channels_.size(); ++c) channels_[c].push(channels[c]);
}

void BandLevels::weigh(const BankSpec& spec) {
    // Under a Hann window a sine's power is counted 1.5 times over, in neighbouring bins.
    constexpr double noiseBandwidthBins = 1.5;
    const double spacingHz = spec.rateHz / static_cast<double>(windowSamples());
    const BandShapes shapes(spec);
    weights_.assign(shapes.bands(), {});
    for (std::size_t band = 0; band < shapes.bands(); ++band) {
        if (shapes.isIdle(band)) continue;
        const auto [lowHz, highHz] = shapes.extentHz(band);
        const std::size_t end = std::min(spectrum_.size(), static_cast<std::size_t>(highHz / spacingHz) + 1);
        Weights& weights = weights_[band];
        weights.firstBin = std::min(end, static_cast<std::size_t>(std::ceil(lowHz / spacingHz)));
        for (std::size_t bin = weights.firstBin; bin < end; ++bin) {
            const double response = shapes.bandResponse(band, static_cast<double>(bin) * spacingHz);
            // The bin at 0 Hz reads amplitude as the others do, but a constant has twice the power of a sine.
            weights.values.push_back(static_cast<float>((bin == 0 ? 2 : 1) * response * response / noiseBandwidthBins));
        }
    }
    weighed_ = spec;
}

std::vector<float> BandLevels::powers(const BankSpec& spec) {
    if (weighed_ != spec) weigh(spec);
    std::vector<float> loudest(weights_.size());
    for (FftAnalyzer& channel : channels_) {
        channel.read(spectrum_);
        for (std::size_t band = 0; band < weights_.size(); ++band) {
            const auto& [firstBin, values] = weights_[band];
            const float power = std::transform_reduce(values.begin(), values.end(), spectrum_.data() + firstBin, 0.0F);
            loudest[band] = std::max(loudest[band], power);
        }
    }
    return loudest;
}

}  // namespace bandsplit
