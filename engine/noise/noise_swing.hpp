#pragma once

#include <array>
#include <cstddef>

namespace bandsplit {

/// Noise rises and falls in zones of frequency. These are their upper ends; the last zone has none.
inline constexpr std::array<double, 15> kNoiseZoneEdgesHz{60,   130,  220,  340,  500,  720,  1000, 1400,
                                                          1900, 2500, 3300, 4500, 6000, 8500, 12000};
inline constexpr std::size_t kNoiseZones = kNoiseZoneEdgesHz.size() + 1;

using ZoneValues = std::array<float, kNoiseZones>;
using ZoneMatrix = std::array<ZoneValues, kNoiseZones>;

/// How a noise's level varies from one 43 ms to the next, beyond what steady noise does by chance.
struct NoiseSwing {
    /// The standard deviation in each zone, in dB. Steady noise has 0.
    ZoneValues spreadsDb{};
    /// Of the levels of two different zones, from -1 to 1. The diagonal is not used.
    ZoneMatrix correlations{};
};

}  // namespace bandsplit
