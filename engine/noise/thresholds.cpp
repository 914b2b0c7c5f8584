#include "engine/noise/thresholds.hpp"

#include <algorithm>

#include "engine/dsp/decibels.hpp"
#include "engine/noise/noise_profile.hpp"

namespace bandsplit {

void setThresholdsFromNoise(Settings& settings, double rateHz) {
    if (!settings.gate.noise) return;
    const std::vector<float> levelsDb = settings.gate.noise->bandLevelsDb(BandShapes(bankSpec(settings, rateHz)));
    const auto marginDb = static_cast<float>(amplitudeToDb(settings.gate.multiple));
    for (std::size_t band = 0; band < levelsDb.size(); ++band) {
        settings.bands[band].thresholdDb = std::clamp(levelsDb[band] + marginDb, kLowestThresholdDb, 0.0F);
    }
}

void useNoiseProfile(Settings& settings, std::shared_ptr<const NoiseProfile> profile, double rateHz) {
    settings.gate.noise = std::move(profile);
    setThresholdsFromNoise(settings, rateHz);
}

}  // namespace bandsplit
