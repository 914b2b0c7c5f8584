#include "engine/gate/noise_tracker.hpp"

#include <algorithm>
#include <numeric>

#include "engine/gate/expander_law.hpp"

namespace bandsplit {
namespace {

constexpr float kTrackerSmoothingMs = 100;
constexpr float kTrackerAveragingMs = 1200;
/// A sound that holds for twice this long is taken for noise.
constexpr float kLowestSpanSeconds = 1.5F;
/// With nothing known, all of this first stretch is taken for noise.
constexpr float kFirstGuessSeconds = 0.3F;
/// Noise alone seldom passes these multiples of its mean, smoothed and in one frame.
constexpr float kSmoothedNoiseLimit = 2;
constexpr float kInstantNoiseLimit = 6;
/// Nor does its mean pass this multiple of its lowest.
constexpr float kMeanOverLowest = 6;
constexpr float kDigitalSilence = 1e-16F;

}  // namespace

NoiseTracker::NoiseTracker(const CellGrid& grid)
    : secondsPerFrame_(grid.secondsPerFrame()),
      noise_(grid.cells()),
      smoothed_(grid.cells()),
      lowest_(grid.cells()),
      lowestBefore_(grid.cells()) {}

void NoiseTracker::restart(std::span<const float> noise) {
    heardSeconds_ = noise.empty() ? 0 : kTrackerAveragingMs / 1000;
    spanSeconds_ = 0;
    std::ranges::fill(noise_, 0);
    std::ranges::copy(noise, noise_.begin());
    smoothed_ = lowest_ = lowestBefore_ = noise_;
}

void NoiseTracker::hear(std::span<const float> powers) {
    if (std::reduce(powers.begin(), powers.end()) < kDigitalSilence) return;  // a muted input says nothing of the noise
    heardSeconds_ += secondsPerFrame_;
    const float averaging = std::max(Ballistics::sharePerStep(kTrackerAveragingMs, 1 / secondsPerFrame_),
                                     static_cast<float>(secondsPerFrame_ / heardSeconds_));
    if (heardSeconds_ < kFirstGuessSeconds) {
        for (std::size_t i = 0; i < noise_.size(); ++i) noise_[i] += averaging * (powers[i] - noise_[i]);
        smoothed_ = lowest_ = lowestBefore_ = noise_;
        return;
    }
    spanSeconds_ += secondsPerFrame_;
    if (spanSeconds_ >= kLowestSpanSeconds) {
        spanSeconds_ = 0;
        lowestBefore_ = lowest_;
        lowest_ = smoothed_;
    }
    const float smoothing = Ballistics::sharePerStep(kTrackerSmoothingMs, 1 / secondsPerFrame_);
    for (std::size_t i = 0; i < noise_.size(); ++i) {
        smoothed_[i] += smoothing * (powers[i] - smoothed_[i]);
        lowest_[i] = std::min(lowest_[i], smoothed_[i]);
    }
    for (std::size_t i = 0; i < noise_.size(); ++i) {
        const float noise = noise_[i];
        const float share = smoothed_[i] < kSmoothedNoiseLimit * noise ? averaging : 0;
        const float averaged = noise + share * (std::min(powers[i], kInstantNoiseLimit * noise) - noise);
        const float lowest = std::min(lowest_[i], lowestBefore_[i]);
        noise_[i] = std::min(std::max(averaged, lowest), kMeanOverLowest * lowest);
    }
}

}  // namespace bandsplit
