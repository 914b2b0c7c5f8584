#include "engine/bank/edge_slope.hpp"

#include <cmath>
#include <map>
#include <mutex>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kPrototypeHalfTaps = 255;
constexpr double kStepsPerBin = 64;
constexpr std::size_t kSlopesKept = 16;

}  // namespace

std::shared_ptr<const EdgeSlope> EdgeSlope::of(const Window& window) {
    static std::mutex mutex;
    static std::map<Window, std::shared_ptr<const EdgeSlope>> recent;
    const std::lock_guard lock(mutex);
    if (const auto found = recent.find(window); found != recent.end()) return found->second;
    if (recent.size() == kSlopesKept) recent.clear();
    return recent[window] = std::make_shared<const EdgeSlope>(window);
}

// The integral from 0 to f cycles per sample is  f + sum over n of w(n) sin(2 pi f n) / (pi n).
EdgeSlope::EdgeSlope(const Window& window) : upperHalf_(static_cast<std::size_t>(kReachBins * kStepsPerBin) + 1) {
    const std::vector<float> values = makeWindow(window, 2 * kPrototypeHalfTaps + 1);
    const std::vector<float> ones(upperHalf_.size(), 1);
    const double cyclesPerStep = 1 / (kStepsPerBin * 2 * kPrototypeHalfTaps);
    for (std::size_t n = kPrototypeHalfTaps; n >= 1; --n) {
        const double angle = kPi * static_cast<double>(n);
        kernels::addSine(upperHalf_.data(), ones.data(), static_cast<float>(values[kPrototypeHalfTaps + n] / angle),
                         2 * angle * cyclesPerStep, upperHalf_.size());
    }
    for (std::size_t i = 0; i < upperHalf_.size(); ++i) {
        upperHalf_[i] += static_cast<float>(static_cast<double>(i) * cyclesPerStep);
    }
}

double EdgeSlope::at(double bins) const {
    if (std::abs(bins) >= kReachBins) return bins > 0 ? 1 : 0;
    const double position = std::abs(bins) * kStepsPerBin;
    const auto below = static_cast<std::size_t>(position);
    const double rise = upperHalf_[below] + (position - static_cast<double>(below)) *
                                                static_cast<double>(upperHalf_[below + 1] - upperHalf_[below]);
    return bins > 0 ? 0.5 + rise : 0.5 - rise;
}

}  // namespace bandsplit
