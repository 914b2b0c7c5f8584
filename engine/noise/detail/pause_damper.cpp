#include "engine/noise/detail/pause_damper.hpp"

#include <algorithm>
#include <numeric>

#include "engine/dynamics/expander_law.hpp"

namespace bandsplit {
namespace {

constexpr float kDamperHeldMs = 60;
constexpr float kDamperPeakMs = 4000;
constexpr float kBurstOverSwing = 3;
constexpr float kBurstShareOfPeak = 0.15F;

}  // namespace

PauseDamper::PauseDamper(const CellGrid& grid)
    : heldKept_(1 - Ballistics::sharePerStep(kDamperHeldMs, 1 / grid.secondsPerFrame())),
      peakKept_(1 - Ballistics::sharePerStep(kDamperPeakMs, 1 / grid.secondsPerFrame())) {}

float PauseDamper::factor(std::span<const float> powers, std::span<const float> gains, float swingPower) {
    const float passed = std::transform_reduce(powers.begin(), powers.end(), gains.begin(), 0.0F, std::plus(),
                                               [](float power, float gain) { return power * gain * gain; });
    heldPower_ = std::max(passed, heldKept_ * heldPower_);
    peakPower_ = std::max(passed, peakKept_ * peakPower_);
    const float burstPower = std::min(kBurstOverSwing * swingPower, kBurstShareOfPeak * peakPower_);
    return heldPower_ >= burstPower ? 1 : (heldPower_ / burstPower) * (heldPower_ / burstPower);
}

}  // namespace bandsplit
