#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/cell_grid.hpp"
#include "engine/noise/detail/spectral_floor.hpp"

namespace bandsplit {

/// Follows the noise in each cell with no training run. It averages the power whenever that is near the estimate
/// (after Cohen and Berdugo's minima-controlled averaging). More than that is taken for noise only in a region that has
/// been calm: steady, and free of tones. A tone is taken for noise only when it has stood still for 40 s. Only the
/// constructor allocates.
class NoiseTracker {
public:
    explicit NoiseTracker(const CellGrid& grid);

    /// Starts again from a known noise, or with an empty span from none.
    void restart(std::span<const float> noise);
    void hear(std::span<const float> powers);
    /// Takes these powers, of the first cells, for tones that belong to the noise.
    void acceptTones(std::span<const float> powers);
    /// 0 where none has been found yet.
    std::span<const float> noise() const { return noise_; }

private:
    /// Neighbouring cells that are judged together. The levels are of its floor.
    struct Region {
        std::size_t firstCell, cells;
        bool isKnown = false;
        float calmSeconds = 0;
        float calmLowest = 0, calmHighest = 0;
        float quietest = 0, quietestBefore = 0;  // in this long span, and in the one before
        float peakiness = 0;
    };

    void review(float seconds);
    void reviewRegion(Region& region, std::span<const float> floor, float peakiness, float seconds);
    void reviewTones(float seconds);

    float secondsPerFrame_;
    float heardSeconds_ = 0;
    float unreviewedSeconds_ = 0;
    float longSpanSeconds_ = 0;
    SpectralFloor floor_;
    std::vector<Region> regions_;
    // For each cell.
    std::vector<float> noise_;
    std::vector<float> smoothed_;
    std::vector<float> weights_;      // the seconds of noise that `noise_` is the mean of
    std::vector<float> tones_;        // that are known to be noise
    std::vector<float> ceilings_;     // what averaging may raise `noise_` to
    std::vector<float> stillPowers_;  // where `smoothed_` has stayed for `stillSeconds_`
    std::vector<float> stillSeconds_;
};

}  // namespace bandsplit
