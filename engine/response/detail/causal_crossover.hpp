#pragma once

#include <vector>

#include "engine/response/detail/cepstrum.hpp"
#include "engine/response/detail/response_grid.hpp"

namespace bandsplit {

/// Linkwitz and Riley's crossover as an analog one would have it, at the bins of one FFT. Each split passes the
/// high-passes of the edges under it, its own low-pass, and the all-passes of the edges above. So all have one phase,
/// and they sum to an all-pass.
struct CausalCrossover {
    CausalCrossover(const RigSettings& rig, double rateHz, const ResponseGrid& grid, Cepstrum& cepstrum);

    bool isFor(const RigSettings& rig) const { return rig.crossoverEdgesHz == edgesHz && rig.crossoverSlope == slope; }

    std::vector<float> edgesHz;
    CrossoverSlope slope;
    std::vector<AlignedBuffer<Complex>> splits;
    /// The sections of every edge's high-pass. Their poles give the common phase.
    std::vector<Section> sections;
};

}  // namespace bandsplit
