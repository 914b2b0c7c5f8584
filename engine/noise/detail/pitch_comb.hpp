#pragma once

#include <vector>

#include "engine/noise/cell_grid.hpp"
#include "engine/noise/detail/cues.hpp"

namespace bandsplit {

/// Finds the comb of partials that best fits a spectrum: the peak of its cepstrum, for pitches of 70 to 400 Hz.
/// Only the constructor allocates.
class PitchComb {
public:
    explicit PitchComb(const CellGrid& grid);

    /// Reads the cues of the SNRs, and writes those of the comb, the partials, the pitch and its clarity.
    void fit(Cues& cues);

private:
    double binHz_;
    std::vector<float> cosines_;  // for each cell that is weighed, a row with each period's
    std::vector<float> combs_;    // for each period, a row of fine cells
    std::vector<float> ripple_;
    std::vector<float> fits_;
};

}  // namespace bandsplit
