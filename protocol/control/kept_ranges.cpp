#include "protocol/control/kept_ranges.hpp"

#include <stdexcept>

namespace bandsplit {

KeptRanges::KeptRanges(const Settings& before, std::size_t splits)
    : isWanted_(before.rig.keepsRanges && before.rig.crossoverEdgesHz.empty() && splits > 1) {
    if (!isWanted_ || before.layout.weights || splitOfBand(before, 0, splits) != 1) return;
    std::vector<float> edgesHz;
    for (std::size_t band = 1; band < before.bands.size(); ++band) {
        const std::size_t split = splitOfBand(before, band, splits);
        if (split == edgesHz.size() + 2) edgesHz.push_back(before.layout.edgesHz[band - 1]);
        if (split != edgesHz.size() + 1) return;
    }
    if (!edgesHz.empty()) edgesHz_ = std::move(edgesHz);
}

void KeptRanges::keepIn(Settings& after) const {
    if (!isWanted_) return;
    if (!edgesHz_) {
        throw std::invalid_argument(
            "new bands would change what the splits carry, and their routing is no rising row of ranges; set "
            "/crossover/edges, or /crossover/keep 0");
    }
    after.rig.crossoverEdgesHz = *edgesHz_;
}

}  // namespace bandsplit
