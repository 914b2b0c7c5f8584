#include "engine/live/cost.hpp"

#include <algorithm>
#include <cmath>

#include "engine/convolve/convolver.hpp"
#include "engine/live/mixer.hpp"

namespace bandsplit {
namespace {

constexpr double kProductNs = 0.35;  // one complex product, from the second-level cache
constexpr double kFoldNsPerTap = 3;
constexpr double kDetectorNsPerTap = 2.5;
constexpr double kGateNsPerBand = 20;
constexpr double kDirectNsPerTap = 0.055;
constexpr double kDirectGateNsPerBand = 14;

double fftNs(std::size_t size) { return 60 + 0.13 * static_cast<double>(size) * std::log2(static_cast<double>(size)); }

double blockNs(const PartitionShape& shape) {
    return shape.rows == 0 ? 0 : kProductNs * static_cast<double>(shape.rows * shape.stride()) + fftNs(shape.fftSize());
}

Cost directCost(const Settings& settings, const Geometry& geometry) {
    const StreamFormat& format = geometry.format;
    const auto gatedBands = static_cast<double>(settings.gate.enable ? settings.bands.size() : 0);
    const auto channels = static_cast<double>(format.channels);
    const auto taps = static_cast<double>(geometry.taps);
    const double filters = static_cast<double>(1 + format.splits) + gatedBands * (geometry.lookahead > 0 ? 2 : 1);
    const double sampleNs = channels * (filters * (2 + kDirectNsPerTap * taps) + gatedBands * kDirectGateNsPerBand);
    const double detectorFloats = channels * gatedBands * format.rateHz / 100;  // each remembers 10 ms
    return {2 * sampleNs * format.rateHz * 1e-9,
            Mixer::kVoices * sizeof(float) * (filters * taps / 2 + detectorFloats)};
}

}  // namespace

Cost estimateCost(const Settings& settings, const StreamFormat& format) {
    const Geometry geometry(settings, format);
    if (geometry.hop == 1) return directCost(settings, geometry);

    const ConvolverShape shape(geometry);
    const bool gated = settings.gate.enable;
    const auto channels = static_cast<double>(format.channels);
    const auto outputs = static_cast<double>(1 + format.splits);
    const auto taps = static_cast<double>(geometry.taps);
    const double filters = outputs * (gated && !settings.gate.link ? channels : 1);
    const double hopNs = 1e9 * static_cast<double>(geometry.hop) / format.rateHz;

    const double foldNs = filters * kFoldNsPerTap * taps;
    const double steadyNs =
        outputs * channels * (blockNs(shape.head) + blockNs(shape.tail) / static_cast<double>(shape.head.rows));
    // A new filter is folded, and has its tail block worked out at once.
    const double newFilterNs = foldNs + outputs * channels * blockNs(shape.tail);
    const double detectorNs =
        channels * (kDetectorNsPerTap * taps + kGateNsPerBand * static_cast<double>(settings.bands.size()));
    // Two voices sound. Without a gate, new filters come a few milliseconds apart at the most.
    const double load = gated ? (2 * (2 * steadyNs + newFilterNs) + detectorNs) / hopNs
                              : 2 * steadyNs / hopNs + newFilterNs / std::max(hopNs, 5e6);

    const auto spectraBytes = static_cast<double>(
        sizeof(Complex) * (shape.head.rows * shape.head.stride() + shape.tail.rows * shape.tail.stride()));
    const double tailBlockBytes = outputs * channels * static_cast<double>(shape.tail.block * sizeof(float));
    const double inputBytes =
        channels * (spectraBytes + 2 * sizeof(float) * (taps + static_cast<double>(geometry.latency())));
    return {load, inputBytes + Mixer::kVoices * (gated ? 2 : 1) * (filters * spectraBytes + tailBlockBytes)};
}

}  // namespace bandsplit
