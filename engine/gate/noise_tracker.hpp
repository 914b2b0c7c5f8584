#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/gate/cell_grid.hpp"

namespace bandsplit {

/// Follows the noise in each cell with no training run. It averages the power whenever that is near the estimate, and
/// keeps the estimate within reach of the lowest power of the last seconds, so a jump in either direction is caught up
/// with (after Cohen and Berdugo's minima-controlled averaging). Only the constructor allocates.
class NoiseTracker {
public:
    explicit NoiseTracker(const CellGrid& grid);

    /// Starts again from a known noise, or with an empty span from the next sound.
    void restart(std::span<const float> noise);
    void hear(std::span<const float> powers);
    std::span<const float> noise() const { return noise_; }

private:
    double secondsPerFrame_;
    double heardSeconds_ = 0;
    double spanSeconds_ = 0;
    std::vector<float> noise_;
    std::vector<float> smoothed_;
    std::vector<float> lowest_;  // of `smoothed_` in this span of time
    std::vector<float> lowestBefore_;
};

}  // namespace bandsplit
