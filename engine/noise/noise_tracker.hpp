#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/cell_grid.hpp"

namespace bandsplit {

/// Follows the noise in each cell with no training run (after Cohen and Berdugo's minima-controlled averaging). It
/// averages the power whenever that is near the estimate. A jump upwards is caught when much of a region has been as
/// steady as noise for a short span, or else when a cell has not come down in a long one. Only the constructor
/// allocates.
class NoiseTracker {
public:
    explicit NoiseTracker(const CellGrid& grid);

    /// Starts again from a known noise, or with an empty span from the next sound.
    void restart(std::span<const float> noise);
    void hear(std::span<const float> powers);
    std::span<const float> noise() const { return noise_; }

private:
    void assumeNoiseSoFar();
    void endSpan();

    double secondsPerFrame_;
    double heardSeconds_ = 0;
    double spanSeconds_ = 0;
    std::size_t spans_ = 0;
    std::vector<float> noise_;
    std::vector<float> smoothed_;
    // Extremes of `smoothed_`: in this short span, and in this long one.
    std::vector<float> lowest_;
    std::vector<float> highest_;
    std::vector<float> longLowest_;
};

}  // namespace bandsplit
