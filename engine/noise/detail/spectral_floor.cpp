#include "engine/noise/detail/spectral_floor.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace bandsplit {
namespace {

/// The main lobe of a tone covers three cells, and that of one with vibrato four.
constexpr std::size_t kFloorReach = 4;

}  // namespace

SpectralFloor::SpectralFloor(std::size_t cells) : padded_(cells + 2 * kFloorReach), lowest_(cells + kFloorReach) {}

std::span<const float> SpectralFloor::of(std::span<const float> powers) {
    // What only rises towards an end, as rumble does, is no peak.
    std::ranges::fill(padded_, std::numeric_limits<float>::max());
    std::ranges::copy(powers, padded_.begin() + kFloorReach);
    for (std::size_t i = 0; i < lowest_.size(); ++i) {
        float lowest = padded_[i];
        for (std::size_t offset = 1; offset <= kFloorReach; ++offset) lowest = std::min(lowest, padded_[i + offset]);
        lowest_[i] = lowest;
    }
    for (std::size_t i = 0; i < powers.size(); ++i) {
        float highest = lowest_[i];
        for (std::size_t offset = 1; offset <= kFloorReach; ++offset) highest = std::max(highest, lowest_[i + offset]);
        padded_[i] = highest;
    }
    return std::span(padded_).first(powers.size());
}

float peakiness(std::span<const float> powers, std::span<const float> floor) {
    constexpr float least = 1e-30F;
    return std::log(std::reduce(powers.begin(), powers.end(), least)) -
           std::log(std::reduce(floor.begin(), floor.end(), least));
}

}  // namespace bandsplit
