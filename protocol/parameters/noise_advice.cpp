#include "protocol/parameters/noise_advice.hpp"

#include <algorithm>

namespace bandsplit {
namespace {

/// Where the presets leave the thresholds until there is a profile.
constexpr float kIdleThresholdDb = -100;

}  // namespace

std::string whyNoNoiseIsReduced(const Settings& settings, std::string_view howToLearn) {
    const GateSettings& gate = settings.gate;
    if (!gate.enable) {
        if (!gate.noise && !gate.adapt) return "";
        return "no noise is reduced, as the gate is off: load the preset denoise, or set /gate/enable 1";
    }
    const auto isIdle = [](const BandSettings& band) { return band.thresholdDb <= kIdleThresholdDb; };
    if (gate.law != GateLaw::wiener || gate.noise || gate.adapt || gate.learning ||
        !std::ranges::all_of(settings.bands, isIdle))
        return "";
    return "no noise is reduced, as none has been learned: " + std::string(howToLearn) + ", or set /noise/adapt 1";
}

}  // namespace bandsplit
