#include "engine/bank/resolution.hpp"

#include <bit>

namespace bandsplit {

std::vector<UnresolvedBand> unresolvedBands(const Settings& settings, double rateHz) {
    const BandShapes shapes(bankSpec(settings, rateHz));
    std::vector<UnresolvedBand> unresolved;
    for (std::size_t band = 0; band < shapes.bands(); ++band) {
        if (!shapes.isIdle(band) && !shapes.isResolved(band)) unresolved.push_back({band});
    }
    Settings longer = settings;
    while (!unresolved.empty() && longer.taps < kMaxTaps) {
        longer.taps = static_cast<int>(std::bit_ceil(static_cast<unsigned>(longer.taps) + 2)) - 1;
        const BandShapes sharper(bankSpec(longer, rateHz));
        for (auto& [band, neededTaps] : unresolved) {
            if (neededTaps == 0 && sharper.isResolved(band)) neededTaps = longer.taps;
        }
    }
    return unresolved;
}

}  // namespace bandsplit
