#pragma once

#include "engine/live/cost.hpp"

namespace bandsplit {

/// The filtering's part of the cost in minimum and mixed phase, with its times in ns for one period.
Cost causalCost(const Settings& settings, const Geometry& geometry, const BandShapes& shapes, double period);

}  // namespace bandsplit
