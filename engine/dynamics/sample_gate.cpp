#include "engine/dynamics/sample_gate.hpp"

#include <algorithm>
#include <utility>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

/// Half of the detector's window, and so its delay.
std::size_t meanFrames(const Geometry& geometry) {
    return static_cast<std::size_t>(std::ceil(geometry.format.rateHz / 200));
}

}  // namespace

void MovingMean::smooth(std::span<float> values) {
    const double scale = 1 / static_cast<double>(ring_.size());
    for (float& value : values) {
        sum_ += static_cast<double>(value) - ring_[next_];
        lapSum_ += value;
        ring_[next_] = value;
        if (++next_ == ring_.size()) {
            next_ = 0;
            sum_ = std::exchange(lapSum_, 0);
        }
        value = static_cast<float>(std::max(0.0, sum_ * scale));
    }
}

SampleDetector::SampleDetector(const Geometry& geometry)
    : means_{MovingMean(meanFrames(geometry)), MovingMean(meanFrames(geometry))},
      stretchFrames_((geometry.lookahead - std::min(geometry.lookahead, meanFrames(geometry))) / 8) {}

void SampleDetector::measure(std::span<float> samples) {
    for (float& sample : samples) sample *= 2 * sample;
    for (MovingMean& mean : means_) mean.smooth(samples);
    if (stretchFrames_ > 0) hold(samples);
}

void SampleDetector::hold(std::span<float> powers) {
    for (float& power : powers) {
        stretchPeak_ = std::max(stretchPeak_, power);
        power = std::max(stretchPeak_, pastPeak_);
        if (++stretchFilled_ < stretchFrames_) continue;
        stretchFilled_ = 0;
        *std::shift_left(pastPeaks_.begin(), pastPeaks_.end(), 1) = std::exchange(stretchPeak_, 0);
        pastPeak_ = std::ranges::max(pastPeaks_);
    }
}

SampleExpander::SampleExpander(const Settings& settings, std::size_t band, double rateHz)
    : ballistics_(settings.gate.attackMs, settings.gate.releaseMs, rateHz),
      threshold_(static_cast<float>(dbToAmplitude(settings.bands[band].thresholdDb))),
      sharpness_(settings.gate.sharpness),
      floor_(gateFloorOf(settings, band)) {}

SampleExpander::SampleExpander(const GateValues& values, std::size_t band, double rateHz)
    : ballistics_(values.attackMs, values.releaseMs, rateHz),
      threshold_(values.thresholds[band]),
      sharpness_(values.sharpness),
      floor_(values.floors[band]) {}

void SampleExpander::followTowards(const SampleExpander& next, std::size_t done, std::size_t frames,
                                   std::span<float> powers, double& opening) const {
    SampleExpander between = next;
    for (std::size_t i = 0; i < powers.size(); ++i) {
        const float share = static_cast<float>(done + i) / static_cast<float>(frames);
        between.threshold_ = std::lerp(threshold_, next.threshold_, share);
        between.sharpness_ = std::lerp(sharpness_, next.sharpness_, share);
        between.floor_ = std::lerp(floor_, next.floor_, share);
        between.follow(powers.subspan(i, 1), opening);
    }
}

void SampleExpander::follow(std::span<float> powers, double& opening) const {
    for (float& value : powers) value = expanderOpening(std::sqrt(value), threshold_, sharpness_);
    for (float& value : powers) {
        opening = ballistics_.follow(opening, static_cast<double>(value));
        value = gainAt(opening);
    }
}

}  // namespace bandsplit
