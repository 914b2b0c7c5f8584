#include "engine/noise/detail/swing_learner.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "engine/noise/detail/quantile.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kMaxSwingFrames = 512;
/// This share of the levels at each end is pulled in, so that one click or gap does not pass for a habit.
constexpr double kPulledInShare = 0.05;
/// What that leaves of a normal variable's variance.
constexpr float kPulledInVariance = 0.83F;

void pullInAndCentre(std::vector<float>& levels) {
    const float lowest = quantile(levels, kPulledInShare);
    const float highest = quantile(levels, 1 - kPulledInShare);
    for (float& level : levels) level = std::clamp(level, lowest, highest);
    const float mean = std::reduce(levels.begin(), levels.end()) / static_cast<float>(levels.size());
    for (float& level : levels) level -= mean;
}

}  // namespace

void SwingLearner::hear(std::vector<float> cellPowers) {
    if (heard_++ % stride_ != 0) return;
    frames_.push_back(std::move(cellPowers));
    if (frames_.size() < kMaxSwingFrames) return;
    for (std::size_t kept = 1; kept < kMaxSwingFrames / 2; ++kept) frames_[kept] = std::move(frames_[2 * kept]);
    frames_.resize(kMaxSwingFrames / 2);
    stride_ *= 2;
}

NoiseSwing SwingLearner::swing(const ZoneMap& map, std::span<const float> meanPowers) const {
    std::vector<std::vector<float>> levels(map.zones());
    std::vector<float> snrs(meanPowers.size());
    for (const std::vector<float>& powers : frames_) {
        std::ranges::transform(powers, meanPowers, snrs.begin(), std::divides());
        ZoneValues frame{};
        for (std::size_t zone = 0; zone < map.zones(); ++zone) frame[zone] = map.logLevel(zone, snrs, 1e9F);
        if (map.meanOf(frame) < ZoneMap::kDropOutLogLevel) continue;
        for (std::size_t zone = 0; zone < map.zones(); ++zone) levels[zone].push_back(frame[zone]);
    }
    NoiseSwing swing;
    if (levels.front().empty()) return swing;
    for (std::vector<float>& zoneLevels : levels) pullInAndCentre(zoneLevels);
    const auto covariance = [&](std::size_t a, std::size_t b) {
        return std::inner_product(levels[a].begin(), levels[a].end(), levels[b].begin(), 0.0F) /
               (kPulledInVariance * static_cast<float>(levels[a].size()));
    };
    for (std::size_t row = 0; row < map.zones(); ++row) {
        const float excess = std::max(covariance(row, row) - map.chanceVariance(row), 0.0F);
        swing.spreadsDb[row] = 10 / std::numbers::ln10_v<float> * std::sqrt(excess);
        for (std::size_t column = 0; column < row; ++column) {
            const float both = std::sqrt(covariance(row, row) * covariance(column, column));
            swing.correlations[row][column] = swing.correlations[column][row] =
                covariance(row, column) / (both + std::numeric_limits<float>::min());
        }
    }
    return swing;
}

}  // namespace bandsplit
