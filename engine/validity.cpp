#include "engine/validity.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>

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

}  // namespace

void checkSettings(const Settings& settings) {
    requireWithin("the number of taps", settings.taps, 1, 8 * kMaxTaps);
    requireWithin("the hop", settings.hop, 1, kMaxValidHop);
    requireWithin("the look-ahead in ms", settings.lookaheadMs, 0, 60000);
    requireWithin("the fade in ms", settings.fadeMs, 0, 1e9);
    requireWithin("the softness", settings.softness, 0, 100);
    requireWithin("the window's parameter", settings.window.parameter, 0, 400);
    requireWithin("the master gain in dB", settings.masterGainDb, -HUGE_VAL, kMaxValidGainDb);
    checkLayoutOf(settings);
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
        const bool isPerBand = ramp.kind == ValueKind::bandGain || ramp.kind == ValueKind::bandThreshold;
        requireWithin("a ramp's band", static_cast<double>(ramp.band), 0,
                      isPerBand ? static_cast<double>(cue.settings->bands.size() - 1) : 0);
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
