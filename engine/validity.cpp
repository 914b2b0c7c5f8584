#include "engine/validity.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>

#include "engine/response/crossover.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

/// More would overflow single precision along with the loudest input.
constexpr double kMaxValidGainDb = 200;
constexpr int kMaxValidHop = 65536;

[[noreturn]] void refuseValue(const char* name, double value, double lowest, double highest) {
    throw std::invalid_argument(std::string(name) + " is " + numberText(value) + ", and must be from " +
                                numberText(lowest) + " to " + numberText(highest));
}

void requireWithin(const char* name, double value, double lowest, double highest) {
    if (!(value >= lowest && value <= highest)) refuseValue(name, value, lowest, highest);
}

void checkLayoutOf(const Settings& settings) {
    const Layout& layout = settings.layout;
    requireWithin("the number of bands", static_cast<double>(layout.bands()), 1, kMaxBands);
    if (settings.bands.size() != layout.bands()) {
        throw std::invalid_argument("the layout has " + std::to_string(layout.bands()) +
                                    " bands, but there are settings for " + std::to_string(settings.bands.size()) +
                                    "; set a layout with changeLayout()");
    }
    if (layout.edgesHz.size() + 1 != layout.bands())
        throw std::invalid_argument("a layout needs one edge fewer than it has centres");
    for (const float hz : layout.centresHz) requireWithin("a centre in Hz", hz, 0, 1e7);
    if (layout.weights) {
        const BandWeights& weights = *layout.weights;
        if (weights.bands != layout.bands() || weights.shares.size() % weights.bands != 0 || weights.channels() < 2)
            throw std::invalid_argument("the weights need a share of each band for each of at least 2 channels");
        return;
    }
    for (const float hz : layout.edgesHz) requireWithin("an edge in Hz", hz, 0, 1e7);
    if (std::ranges::adjacent_find(layout.edgesHz, std::greater_equal()) != layout.edgesHz.end())
        throw std::invalid_argument("the edges must rise");
}

void checkGateOf(const Settings& settings) {
    const GateSettings& gate = settings.gate;
    if (!gate.enable) return;
    requireWithin("the gate's floor in dB", gate.floorDb, -HUGE_VAL, 0);
    requireWithin("the gate's sharpness", gate.sharpness, 0, 1000);
    requireWithin("the gate's attack in ms", gate.attackMs, 0, 1e9);
    requireWithin("the gate's release in ms", gate.releaseMs, 0, 1e9);
    requireWithin("the gate's multiple", gate.multiple, 0, 1e6);
    if (settings.hop == 1 && (gate.law != GateLaw::expander || gate.adapt)) {
        throw std::invalid_argument(
            "the wiener law and /noise/adapt work on frames, so they need an /engine/hop of 16 or more");
    }
}

void checkOutputsOf(const RigSettings& rig) {
    const auto checkTrim = [](const auto& trim) {
        requireWithin("an output's gain in dB", trim.gainDb, -HUGE_VAL, kMaxValidGainDb);
        requireWithin("an output's delay in ms", trim.delayMs, 0, kMaxOutputDelayMs);
    };
    std::ranges::for_each(rig.splits, checkTrim);
    std::ranges::for_each(rig.channels, checkTrim);
    for (const SplitSettings& split : rig.splits)
        requireWithin("a ceiling in dBFS", split.ceilingDb, -100, kMaxValidGainDb);
    requireWithin("a ceiling in dBFS", rig.ceilingDb, -100, kMaxValidGainDb);
}

}  // namespace

void checkCrossoverEdges(std::span<const float> edgesHz, const Settings& settings) {
    if (edgesHz.empty()) return;
    for (const float hz : edgesHz) requireWithin("a crossover edge in Hz", hz, kLowestEdgeHz, kHighestEdgeHz);
    if (std::ranges::adjacent_find(edgesHz, std::greater_equal()) != edgesHz.end())
        throw std::invalid_argument("the crossover's edges must rise");
    const int needed = shortestTapsForCrossover(edgesHz.front(), settings.rig.crossoverSlope);
    if (settings.taps < needed) {
        throw std::invalid_argument("a filter of " + std::to_string(settings.taps) +
                                    " taps is too short to protect the speakers: the crossover at " +
                                    numberText(edgesHz.front()) + " Hz needs /engine/taps " + std::to_string(needed) +
                                    " or more");
    }
    if (settings.hop == 1)
        throw std::invalid_argument("the crossover works on frames, so it needs an /engine/hop of 16 or more");
}

void checkSettings(const Settings& settings) {
    requireWithin("the number of taps", settings.taps, 1, 8 * kMaxTaps);
    requireWithin("the hop", settings.hop, 1, kMaxValidHop);
    requireWithin("the look-ahead in ms", settings.lookaheadMs, 0, 60000);
    requireWithin("the fade in ms", settings.fadeMs, 0, 1e9);
    requireWithin("the softness", settings.softness, 0, 100);
    requireWithin("the window's parameter", settings.window.parameter, 0, 400);
    requireWithin("the master gain in dB", settings.masterGainDb, -HUGE_VAL, kMaxValidGainDb);
    checkLayoutOf(settings);
    checkCrossoverEdges(settings.rig.crossoverEdgesHz, settings);
    checkOutputsOf(settings.rig);
    checkGateOf(settings);
    for (const BandSettings& band : settings.bands) {
        requireWithin("a band's gain in dB", band.gainDb, -HUGE_VAL, kMaxValidGainDb);
        requireWithin("a band's threshold in dBFS", band.thresholdDb, -600, kMaxValidGainDb);
        requireWithin("a band's split", band.split, BandSettings::kOwnSplit, HUGE_VAL);
    }
}

void checkCue(const Cue& cue) {
    checkSettings(*cue.settings);
    if (!cue.ramps) return;
    if (std::ranges::adjacent_find(*cue.ramps, std::greater_equal(), &ValueRamp::key) != cue.ramps->end())
        throw std::invalid_argument(
            "a cue's ramps must be in the order of their keys, with one for each value at most");
    for (const ValueRamp& ramp : *cue.ramps) {
        requireWithin("a ramp's band", static_cast<double>(ramp.band), 0,
                      static_cast<double>(valuesOfKind(*cue.settings, ramp.kind) - 1));
        if (!std::isfinite(ramp.from) || !std::isfinite(ramp.to) || ramp.end <= ramp.start)
            throw std::invalid_argument("a ramp needs finite values, and an end after its start");
    }
}

void checkScore(const Score& score) {
    requireWithin("the rate in Hz", score.rateHz, 1, 1e7);
    if (score.cues.empty()) throw std::invalid_argument("a score needs a cue");
    if (!std::ranges::all_of(score.cues, [](const Cue& cue) { return cue.settings != nullptr; }))
        throw std::invalid_argument("each cue needs settings");
}

}  // namespace bandsplit
