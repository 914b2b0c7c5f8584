#include "engine/bank/band_shapes.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

constexpr double kFewestHalfTaps = 7;
/// Edges further off than this hardly reach a band's centre, unless the nearer ones already leave it unresolved.
constexpr std::size_t kNeighboursThatMatter = 24;

/// Lengths are rounded up to a geometric ladder below the full one, so that edges share windows. Many edges get a
/// coarser ladder, as each length then costs an FFT.
std::size_t onLadder(double halfTaps, std::size_t fullHalfTaps, std::size_t edges) {
    const auto full = static_cast<double>(fullHalfTaps);
    if (halfTaps >= full) return fullHalfTaps;
    const double stepsPerOctave = edges <= 64 ? 8 : 2;
    const double steps = std::floor(stepsPerOctave * std::log2(full / halfTaps));
    return static_cast<std::size_t>(std::ceil(full * std::exp2(-steps / stepsPerOctave)));
}

}  // namespace

BandShapes::BandShapes(BankSpec spec) : spec_(std::move(spec)), slope_(EdgeSlope::of(spec_.window)) {
    const Layout& layout = spec_.layout;
    const double nyquistHz = spec_.rateHz / 2;
    const double lobeBins = mainLobeBins(spec_.window);
    halfTaps_.assign(layout.edgesHz.size(), layout.weights ? spec_.taps / 2 : 0);
    if (layout.weights) return;
    const double softness = layout.alwaysSharp ? 0 : spec_.softness;
    for (std::size_t e = 0; e < halfTaps_.size() && layout.edgesHz[e] < nyquistHz; ++e) {
        const double edgeHz = layout.edgesHz[e];
        const double aboveHz = std::min<double>(layout.centresHz[e + 1], nyquistHz);
        const double roomHz = softness * std::min(edgeHz - layout.centresHz[e], aboveHz - edgeHz);
        const double wanted = lobeBins * nyquistHz / std::max(roomHz, 1e-9);
        halfTaps_[e] = onLadder(std::max(wanted, kFewestHalfTaps), spec_.taps / 2, halfTaps_.size());
    }
}

std::size_t BandShapes::bandHalfTaps(std::size_t band) const {
    return std::max(band > 0 ? halfTaps_[band - 1] : 0, band < halfTaps_.size() ? halfTaps_[band] : 0);
}

bool BandShapes::isIdle(std::size_t band) const { return band > 0 && halfTaps_[band - 1] == 0; }

bool BandShapes::hasSameBand(const BandShapes& other, std::size_t band) const {
    const BankSpec& theirs = other.spec_;
    if (bands() != other.bands() || spec_.window != theirs.window || spec_.rateHz != theirs.rateHz) return false;
    const auto isSameEdge = [&](std::size_t edge) {
        return edge >= halfTaps_.size() ||
               (spec_.layout.edgesHz[edge] == theirs.layout.edgesHz[edge] && halfTaps(edge) == other.halfTaps(edge));
    };
    return spec_.layout.weights == theirs.layout.weights && isSameEdge(band - 1) && isSameEdge(band);
}

double BandShapes::transitionHz(std::size_t edge) const {
    return mainLobeBins(spec_.window) * spec_.rateHz / static_cast<double>(2 * halfTaps_[edge]);
}

std::pair<double, double> BandShapes::extentHz(std::size_t band) const {
    const double nyquistHz = spec_.rateHz / 2;
    if (spec_.layout.weights) return {0, nyquistHz};
    if (isIdle(band)) return {nyquistHz, nyquistHz};
    double low = nyquistHz;
    double high = 0;
    for (const std::size_t edge : {band - 1, band}) {
        if (edge >= halfTaps_.size() || halfTaps_[edge] == 0) continue;
        low = std::min(low, spec_.layout.edgesHz[edge] - transitionHz(edge));
        high = std::max(high, spec_.layout.edgesHz[edge] + transitionHz(edge));
    }
    const bool isTop = band + 1 == bands() || isIdle(band + 1);
    return {band == 0 ? 0 : std::max(low, 0.0), isTop ? nyquistHz : std::min(high, nyquistHz)};
}

double BandShapes::lowpassResponse(std::size_t edge, double hz) const {
    if (edge >= halfTaps_.size() || halfTaps_[edge] == 0) return 1;
    const double edgeHz = spec_.layout.edgesHz[edge];
    const auto binsPerTurn = static_cast<double>(2 * halfTaps_[edge]);
    const double binsPerHz = binsPerTurn / spec_.rateHz;
    if (std::abs(edgeHz - hz) * binsPerHz >= EdgeSlope::kReachBins) return hz < edgeHz ? 1 : 0;
    // The spectrum repeats at the rate, and the slopes of a short filter reach its images.
    const int images = static_cast<int>(EdgeSlope::kReachBins / binsPerTurn) + 1;
    double sum = 0;
    for (int image = -images; image <= images; ++image) {
        const double at = hz + image * spec_.rateHz;
        sum += slope_->at((edgeHz - at) * binsPerHz) - slope_->at((-edgeHz - at) * binsPerHz);
    }
    return sum;
}

double BandShapes::bandResponse(std::size_t band, double hz) const {
    if (spec_.layout.weights) return spec_.layout.weights->shareAt(band, hz);
    return lowpassResponse(band, hz) - (band > 0 ? lowpassResponse(band - 1, hz) : 0);
}

double BandShapes::response(std::span<const float> gains, double hz) const {
    double sum = 0;
    if (spec_.layout.weights) {
        for (std::size_t band = 0; band < bands(); ++band) sum += gains[band] * bandResponse(band, hz);
        return sum;
    }
    for (std::size_t edge = 0; edge < halfTaps_.size(); ++edge) {
        const double step = gains[edge] - gains[edge + 1];
        if (step != 0) sum += step * lowpassResponse(edge, hz);
    }
    return sum + gains.back();
}

double BandShapes::worstErrorDb(std::size_t band) const {
    if (spec_.layout.weights) return 0;  // such bands are meant to overlap
    const double centreHz = std::min<double>(spec_.layout.centresHz[band], spec_.rateHz / 2);
    const std::size_t first = band - std::min(band, kNeighboursThatMatter);
    const std::size_t last = std::min(band + kNeighboursThatMatter, bands() - 1);
    double own = 0;
    double adding = 0;
    double cancelling = 0;
    double below = 0;  // the outermost bands stand for all beyond them
    for (std::size_t other = first; other <= last; ++other) {
        const double upTo = other == last ? 1 : lowpassResponse(other, centreHz);
        const double leak = upTo - std::exchange(below, upTo);
        (other == band ? own : leak > 0 ? adding : cancelling) += leak;
    }
    const double spread = dbToAmplitude(24);
    const double highest = own + adding * spread + cancelling;
    const double lowest = std::min(own + adding + cancelling * spread, own + adding / spread + cancelling);
    return std::max(amplitudeToDb(highest), -amplitudeToDb(std::max(lowest, 0.0)));
}

}  // namespace bandsplit
