#pragma once

#include "engine/settings.hpp"

namespace bandsplit {

/// What settings need at worst, by a model of a present-day desktop processor.
struct Cost {
    /// The audio thread's share of one core while a change fades in and every split is in use.
    double load = 0;
    double bytes = 0;
};

Cost estimateCost(const Settings& settings, const StreamFormat& format);

}  // namespace bandsplit
