#pragma once

#include <span>

#include "engine/noise/cell_grid.hpp"

namespace bandsplit {

/// Keeps restless noise from bursting through the pauses. It turns a whole frame down if what would pass is both small
/// enough for the noise's swing to explain, and far under the programme's recent peak. In steady noise it does nothing.
/// Does not allocate.
class PauseDamper {
public:
    explicit PauseDamper(const CellGrid& grid);

    void restart() { heldPower_ = peakPower_ = 0; }
    /// The factor for the gains. `swingPower` is the noise's power in each cell times its level's variance, summed.
    float factor(std::span<const float> powers, std::span<const float> gains, float swingPower);

private:
    float heldKept_, peakKept_;  // from one frame to the next
    float heldPower_ = 0;
    float peakPower_ = 0;
};

}  // namespace bandsplit
