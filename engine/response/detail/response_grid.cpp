#include "engine/response/detail/response_grid.hpp"

#include <algorithm>
#include <optional>

#include "engine/dsp/complex_math.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/dsp/detail/spectrum_kernels.hpp"
#include "engine/response/detail/curves.hpp"

namespace bandsplit {
namespace {

/// Keeps the ratio of two zeros finite.
constexpr double kMinSectionPower = 1e-14;
constexpr double kHighestZeroOverRate = 0.45;

// In units of rate / taps. A Gaussian blur of this width dies away within the taps, and never overshoots. It takes
// over where the centres of the bands come as close as these.
constexpr double kBlurWidth = 1.1;
constexpr double kBlurredSpacing = 5;
constexpr double kSharpSpacing = 10;

std::optional<Section> withSameZero(const Section& section, double rateHz) {
    const Section::Polynomial& terms = section.numerator;
    if (section.hz > kHighestZeroOverRate * rateHz) return std::nullopt;
    if (terms[0] == 0 && terms[2] == 0) return butterworthSections(1, true, section.hz).front();
    return terms[1] == 0 && terms[2] != 0 ? std::optional(section) : std::nullopt;
}

/// In terms of the warped frequency itself, and no longer of its ratio to the section's.
std::array<float, 3> scaledTerms(const Section::Polynomial& terms, double warped) {
    const double scale = std::min(1.0, warped);  // on both sides of the fraction, to keep it within range
    return {static_cast<float>(terms[0] * scale), static_cast<float>(terms[1] * scale / warped),
            static_cast<float>(terms[2] * scale / (warped * warped))};
}

}  // namespace

std::vector<Section> sectionsWithZeros(const ChannelResponse& response, double rateHz) {
    std::vector<Section> sections;
    for (const FilterSettings& filter : response.filters) {
        for (const Section& section : sectionsOf(filter)) {
            if (const std::optional<Section> same = withSameZero(section, rateHz)) sections.push_back(*same);
        }
    }
    return sections;
}

ResponseGrid::ResponseGrid(std::size_t fftSize, std::size_t taps, double rateHz)
    : rateHz_(rateHz),
      binHz_(rateHz / static_cast<double>(fftSize)),
      resolutionHz_(rateHz / static_cast<double>(taps)) {
    for (std::size_t bin = 0; bin <= fftSize / 2; ++bin) {
        const double hz = static_cast<double>(bin) * binHz_;
        logHz_.push_back(std::log(static_cast<float>(std::max(hz, 1e-3))));
        referenceWarped_.push_back(warpedFrequency(hz, kReferenceRateHz));
        referenceSquares_.push_back(static_cast<float>(referenceWarped_.back() * referenceWarped_.back()));
        warped_.push_back(rateHz == kReferenceRateHz ? referenceWarped_.back() : warpedFrequency(hz, rateHz));
    }
}

AlignedBuffer<float> ResponseGrid::powersOf(const ChannelResponse& response, bool leavesZeros) const {
    AlignedBuffer<float> powers(logHz_.size(), 1);
    multiplyByCurves(response, powers);
    for (const FilterSettings& filter : response.filters) {
        const double reference = warpedFrequency(filter.frequencyHz, kReferenceRateHz);
        const double own = warpedFrequency(filter.frequencyHz, rateHz_);
        for (const Section& section : sectionsOf(filter)) {
            const std::optional<Section> exact = leavesZeros ? withSameZero(section, rateHz_) : std::nullopt;
            if (!exact) {
                kernels::multiplyBySection(powers.data(), referenceSquares_.data(),
                                           scaledTerms(section.numerator, reference),
                                           scaledTerms(section.denominator, reference), powers.size());
            } else if (rateHz_ != kReferenceRateHz || exact != section) {
                // At 0 Hz both may be 0, so that bin takes the ratio of the next.
                for (std::size_t bin = 0; bin < powers.size(); ++bin) {
                    const std::size_t at = std::max<std::size_t>(bin, 1);
                    powers[bin] *=
                        static_cast<float>((section.powerAt(referenceWarped_[at] / reference) + kMinSectionPower) /
                                           (exact->powerAt(warped_[at] / own) + kMinSectionPower));
                }
            }
        }
    }
    return powers;
}

void ResponseGrid::multiplyByCurves(const ChannelResponse& response, std::span<float> powers) const {
    const auto multiplyBy = [&](const auto& addDb, const auto& finish) {
        std::vector<float> values(powers.size());
        addDb(values);
        for (float& value : values) value *= std::numbers::ln10_v<float> / 20;
        kernels::exponential(values.data(), values.size());
        finish(values);
        for (std::size_t bin = 0; bin < powers.size(); ++bin) powers[bin] *= values[bin] * values[bin];
    };
    for (const Curve& curve : response.curves)
        multiplyBy([&](std::span<float> db) { addStraightCurve(curve.points(), logHz_, db); }, [](std::span<float>) {});
    if (response.smoothCurve.empty()) return;
    multiplyBy([&](std::span<float> db) { addSmoothCurve(response.smoothCurve, logHz_, db); },
               [&](std::span<float> magnitudes) { blurUnresolved(response.smoothCurve, magnitudes); });
}

void ResponseGrid::blurUnresolved(std::span<const CurvePoint> centres, std::span<float> magnitudes) const {
    // The share of the blur at each centre, as a curve of its own.
    std::vector<CurvePoint> shares;
    for (std::size_t band = 0; band < centres.size(); ++band) {
        const std::size_t lower = std::max<std::size_t>(band, 1) - 1;
        const double spacing = (centres[lower + 1].hz - centres[lower].hz) / resolutionHz_;
        shares.push_back(
            {centres[band].hz,
             static_cast<float>(std::clamp((kSharpSpacing - spacing) / (kSharpSpacing - kBlurredSpacing), 0.0, 1.0))});
    }
    std::vector<float> share(magnitudes.size());
    addStraightCurve(shares, logHz_, share);

    const double width = kBlurWidth * resolutionHz_ / binHz_;
    const auto last = std::ssize(magnitudes) - 1;
    const auto reach = std::min(static_cast<std::ptrdiff_t>(4 * width), last);
    std::vector<double> weights;
    for (std::ptrdiff_t k = -reach; k <= reach; ++k)
        weights.push_back(std::exp(-0.5 * std::pow(static_cast<double>(k) / width, 2)) / (width * std::sqrt(2 * kPi)));
    const std::vector<float> sharp(magnitudes.begin(), magnitudes.end());
    for (std::ptrdiff_t bin = 0; bin <= last; ++bin) {
        double change = 0;
        for (std::ptrdiff_t k = -reach; share[bin] > 0 && k <= reach; ++k)
            change += weights[k + reach] * (sharp[last - std::abs(last - std::abs(bin + k))] - sharp[bin]);
        magnitudes[bin] += share[bin] * static_cast<float>(change);
    }
}

void ResponseGrid::multiplyBy(std::span<const Section> sections, std::span<Complex> spectrum) const {
    for (const Section& section : sections) {
        const double scale = 1 / warpedFrequency(section.hz, rateHz_);
        for (std::size_t bin = 0; bin < spectrum.size(); ++bin)
            spectrum[bin] = times(spectrum[bin], Complex(section.at(scale * warped_[bin])));
    }
}

}  // namespace bandsplit
