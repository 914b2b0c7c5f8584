#include "engine/live/detail/frame_work.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "engine/bank/bank.hpp"
#include "engine/bank/edge_group.hpp"
#include "engine/dsp/work_time.hpp"
#include "engine/dynamics/gate_design.hpp"
#include "engine/response/crossover.hpp"
#include "engine/response/output_delay.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kShortHalfTaps = 4095;
constexpr std::size_t kMaxLongBands = 16;
/// The gate's own moves are far larger than this error, and each new plan costs it filters.
constexpr float kGatedTolerance = 3e-4F;

constexpr double kProbeNs = 60;
constexpr double kLawNsPerBand = 6;
constexpr double kCellsNsPerFrame = 2500;

double foldingNs(const BandShapes& shapes, const Geometry& geometry) {
    std::map<std::size_t, std::size_t> edgesByHalfTaps;
    for (std::size_t edge = 0; edge + 1 < shapes.bands(); ++edge) {
        if (shapes.halfTaps(edge) <= geometry.taps / 2) ++edgesByHalfTaps[shapes.halfTaps(edge)];
    }
    double ns = 0;
    for (const auto& [halfTaps, edges] : edgesByHalfTaps) {
        const bool isGroup = edges > Bank::kMaxDenseEdges && !shapes.spec().layout.weights;
        ns += isGroup ? 1.5 * fftNs(EdgeGroup::gridSize(halfTaps)) + 3.0 * static_cast<double>(edges)
                      : addedTapsNs(edges * (halfTaps + 100));
    }
    const ConvolverShape shape(geometry);
    const double usedShare = edgesByHalfTaps.empty()
                                 ? 0
                                 : static_cast<double>(2 * edgesByHalfTaps.rbegin()->first + geometry.hop) /
                                       static_cast<double>(geometry.taps);
    for (const PartitionShape& part : {shape.head, shape.tail})
        ns += std::min(1.0, usedShare) * static_cast<double>(part.rows) * fftNs(part.fftSize());
    return ns;
}

}  // namespace

Geometry gateGeometry(const Geometry& geometry) {
    Geometry lagging = geometry;
    const bool hasRoom = geometry.taps / 2 + 1 >= std::max(8 * geometry.hop, geometry.atRate(2048) + geometry.hop);
    lagging.gateLag = hasRoom ? geometry.hop : 0;
    return lagging;
}

std::optional<Geometry> shortGeometry(const Geometry& geometry) {
    const std::size_t halfTaps = geometry.atRate(kShortHalfTaps - 1);
    if (geometry.taps / 2 <= 3 * halfTaps) return std::nullopt;
    Geometry shorter = geometry;
    shorter.taps = 2 * halfTaps + 1;
    shorter.lookahead += geometry.taps / 2 - halfTaps;
    return shorter;
}

FrameWork::FrameWork(const Settings& settings, const Geometry& geometry, const BandShapes& shapes)
    : isGated(settings.gate.enable), groups(isGated && !settings.gate.link ? geometry.format.channels : 1) {
    hasCrossover = shapesOutputs = !settings.rig.crossoverEdgesHz.empty() && geometry.format.splits > 0;
    for (std::size_t port = 0; port < geometry.format.outputs(); ++port) {
        const float fraction = OutputDelay(settings.rig, geometry, port).fraction;
        shapesOutputs = shapesOutputs || fraction != 0;
        const std::size_t firstOfOutput = port / geometry.format.channels * geometry.format.channels;
        if (fraction != OutputDelay(settings.rig, geometry, firstOfOutput).fraction) groups = geometry.format.channels;
    }
    if (isGated) limits = {groups > 1 ? 1U : 2U, kGatedTolerance};
    const std::optional<Geometry> shorter = isGated && !shapesOutputs ? shortGeometry(geometry) : std::nullopt;
    for (std::size_t band = 0; shorter && band < shapes.bands(); ++band) {
        if (shapes.bandHalfTaps(band) > shorter->taps / 2) longBands.push_back(band);
    }
    foldsShort = shorter && longBands.size() <= kMaxLongBands;
    if (!foldsShort) longBands.clear();
    if (!isGated) return;

    foldNs = foldingNs(shapes, foldsShort ? *shorter : geometry);
    if (hasCrossover) foldNs += 3 * fftNs(Crossover::fftSize(geometry.taps));
    const auto bands = static_cast<double>(shapes.bands());
    stepGroupNs = kLawNsPerBand * bands;
    if (settings.gate.law == GateLaw::wiener || settings.gate.adapt) {
        const std::size_t window = fastFftSize(geometry.atRate(2047));
        const auto frames = static_cast<double>(divideRoundingUp(geometry.hop, window / 4));
        hearNs += frames * 1.5 * fftNs(window);
        stepGroupNs += frames * kCellsNsPerFrame;
    }
    if (settings.gate.law == GateLaw::wiener) return;
    const DetectorTiming timing(gateGeometry(geometry));
    std::set<std::size_t> tiers;
    for (std::size_t band = 0; band < shapes.bands(); ++band) {
        if (isSlowBand(geometry, shapes, band)) {
            hearSlowNs = fftNs(timing.tiers.back().size);
            continue;
        }
        const auto [lowHz, highHz] = shapes.extentHz(band);
        const std::size_t tier = timing.tierFor(shapes.bandHalfTaps(band));
        const double bins = (highHz - lowHz) * static_cast<double>(timing.tiers[tier].size) / timing.rateHz;
        hearNs += kProbeNs + 4 * bins;
        tiers.insert(tier);
        if (band == 0 && shapes.bandHalfTaps(band) < timing.bassHalfTaps)
            tiers.insert(timing.tierFor(timing.bassHalfTaps));
    }
    for (const std::size_t tier : tiers) hearNs += fftNs(timing.tiers[tier].size);
}

}  // namespace bandsplit
