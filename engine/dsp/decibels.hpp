#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace bandsplit {

inline constexpr double kPi = std::numbers::pi;

/// What a level of zero reads as.
inline constexpr double kLowestDb = -200;

inline double dbToAmplitude(double db) { return std::exp(db * (std::numbers::ln10 / 20)); }
inline double amplitudeToDb(double amplitude) { return std::max(kLowestDb, 20 * std::log10(std::abs(amplitude))); }
inline double dbToPower(double db) { return dbToAmplitude(2 * db); }
inline double powerToDb(double power) { return power > 0 ? std::max(kLowestDb, 10 * std::log10(power)) : kLowestDb; }

}  // namespace bandsplit
