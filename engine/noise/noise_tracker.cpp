#include "engine/noise/noise_tracker.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/dynamics/expander_law.hpp"

namespace bandsplit {
namespace {

constexpr float kTrackerSmoothingMs = 100;
constexpr float kTrackerAveragingMs = 600;
constexpr float kSpanSeconds = 1.5F;
constexpr std::size_t kSpansInLongSpan = 5;
constexpr std::size_t kCellsThatJumpTogether = 16;
constexpr float kJumpingShare = 0.35F;
/// With nothing known, all of this first stretch is taken for noise.
constexpr float kFirstGuessSeconds = 0.3F;

// What noise alone seldom passes.
constexpr float kSmoothedOverMean = 2;
constexpr float kInstantOverMean = 6;
constexpr float kMeanOverSmoothed = 4;
constexpr float kHighestOverLowest = 6;

constexpr float kDigitalSilence = 1e-16F;

}  // namespace

NoiseTracker::NoiseTracker(const CellGrid& grid)
    : secondsPerFrame_(grid.secondsPerFrame()),
      noise_(grid.cells()),
      smoothed_(grid.cells()),
      lowest_(grid.cells()),
      highest_(grid.cells()),
      longLowest_(grid.cells()) {}

void NoiseTracker::restart(std::span<const float> noise) {
    heardSeconds_ = noise.empty() ? 0 : kTrackerAveragingMs / 1000;
    spanSeconds_ = 0;
    spans_ = 0;
    std::ranges::fill(noise_, 0);
    std::ranges::copy(noise, noise_.begin());
    assumeNoiseSoFar();
}

void NoiseTracker::assumeNoiseSoFar() { smoothed_ = lowest_ = highest_ = longLowest_ = noise_; }

void NoiseTracker::hear(std::span<const float> powers) {
    if (std::reduce(powers.begin(), powers.end()) < kDigitalSilence) return;  // a muted input says nothing of the noise
    heardSeconds_ += secondsPerFrame_;
    const float averaging = std::max(Ballistics::sharePerStep(kTrackerAveragingMs, 1 / secondsPerFrame_),
                                     static_cast<float>(secondsPerFrame_ / heardSeconds_));
    if (heardSeconds_ < kFirstGuessSeconds) {
        for (std::size_t i = 0; i < noise_.size(); ++i) noise_[i] += averaging * (powers[i] - noise_[i]);
        assumeNoiseSoFar();
        return;
    }
    const float smoothing = Ballistics::sharePerStep(kTrackerSmoothingMs, 1 / secondsPerFrame_);
    for (std::size_t i = 0; i < noise_.size(); ++i) {
        const float smoothed = smoothed_[i] += smoothing * (powers[i] - smoothed_[i]);
        lowest_[i] = std::min(lowest_[i], smoothed);
        highest_[i] = std::max(highest_[i], smoothed);
    }
    for (std::size_t i = 0; i < noise_.size(); ++i) {
        const float noise = noise_[i];
        const float share = smoothed_[i] < kSmoothedOverMean * noise ? averaging : 0;
        const float averaged = noise + share * (std::min(powers[i], kInstantOverMean * noise) - noise);
        noise_[i] = std::min(averaged, kMeanOverSmoothed * smoothed_[i]);
    }
    spanSeconds_ += secondsPerFrame_;
    if (spanSeconds_ >= kSpanSeconds) endSpan();
}

void NoiseTracker::endSpan() {
    spanSeconds_ = 0;
    const bool endsLongSpan = ++spans_ % kSpansInLongSpan == 0;
    const auto isSteady = [&](std::size_t i) { return highest_[i] < kHighestOverLowest * lowest_[i]; };
    for (std::size_t first = 0; first < noise_.size(); first += kCellsThatJumpTogether) {
        const std::size_t end = std::min(first + kCellsThatJumpTogether, noise_.size());
        std::size_t risen = 0;
        for (std::size_t i = first; i < end; ++i) risen += isSteady(i) && lowest_[i] > noise_[i] ? 1 : 0;
        if (static_cast<float>(risen) < kJumpingShare * static_cast<float>(end - first))
            continue;  // as a held note does
        for (std::size_t i = first; i < end; ++i) {
            noise_[i] =
                std::max(noise_[i], isSteady(i) ? std::sqrt(lowest_[i]) * std::sqrt(highest_[i]) : 2 * lowest_[i]);
        }
    }
    for (std::size_t i = 0; i < noise_.size(); ++i) {
        longLowest_[i] = std::min(longLowest_[i], lowest_[i]);
        if (endsLongSpan) noise_[i] = std::max(noise_[i], longLowest_[i]);
    }
    lowest_ = highest_ = smoothed_;
    if (endsLongSpan) longLowest_ = smoothed_;
}

}  // namespace bandsplit
