#pragma once

#include <memory>
#include <vector>

#include "engine/dsp/window.hpp"

namespace bandsplit {

/// The shape of an edge made with a window: the integral of the window's transform. Measured in bins of
/// rate / (taps - 1) it hardly depends on the length, so one table serves every edge.
class EdgeSlope {
public:
    /// Shares the tables of recently used windows. Locks.
    static std::shared_ptr<const EdgeSlope> of(const Window& window);
    explicit EdgeSlope(const Window& window);

    /// Rises from 0 through 1/2 at the edge to 1, and is exactly 0 or 1 from kReachBins away.
    double at(double bins) const;

    static constexpr double kReachBins = 32;

private:
    std::vector<float> upperHalf_;
};

}  // namespace bandsplit
