#include "engine/noise/cell_map.hpp"

#include <algorithm>
#include <limits>

#include "engine/noise/noise_profile.hpp"

namespace bandsplit {

CellMap::CellMap(const CellGrid& grid, const BandShapes& shapes) : cells_(grid.cells()), firstOverlaps_{0} {
    const std::vector<double> noiseBandwidthsHz = NoiseProfile::white().bandPowers(shapes);
    const Layout& layout = shapes.spec().layout;
    std::size_t firstCell = 0;
    for (std::size_t band = 0; band < layout.bands(); ++band) {
        const double lowHz = band == 0 || layout.weights ? 0 : layout.edgesHz[band - 1];
        const double highHz = band + 1 == layout.bands() || layout.weights ? grid.rateHz() : layout.edgesHz[band];
        while (firstCell < cells_ && grid.lowHz(firstCell + 1) <= lowHz) ++firstCell;
        double widthHz = 0;
        for (std::size_t cell = firstCell; cell < cells_ && grid.lowHz(cell) < highHz; ++cell) {
            const double fromHz = grid.lowHz(cell);
            const double toHz = grid.lowHz(cell + 1);
            const double share = layout.weights ? layout.weights->shareAt(band, (fromHz + toHz) / 2)
                                                : (std::min(toHz, highHz) - std::max(fromHz, lowHz)) / (toHz - fromHz);
            if (share <= 0) continue;
            overlaps_.push_back({static_cast<std::uint32_t>(cell), static_cast<float>(share)});
            widthHz += share * (toHz - fromHz);
        }
        firstOverlaps_.push_back(static_cast<std::uint32_t>(overlaps_.size()));
        passedShares_.push_back(widthHz > 0 ? static_cast<float>(noiseBandwidthsHz[band] / widthHz) : 0);
    }
}

void CellMap::bandGains(std::span<const float> cellGains, std::span<const float> cellPowers,
                        std::span<float> gains) const {
    for (std::size_t band = 0; band < gains.size(); ++band) {
        float passed = 0;
        float all = std::numeric_limits<float>::min();
        for (const auto [cell, share] : overlapsOf(band)) {
            const float power = share * cellPowers[cell];
            passed += power * cellGains[cell];
            all += power;
        }
        gains[band] = passed / all;
    }
}

void CellMap::bandPowers(std::span<const float> cellPowers, std::span<float> powers) const {
    for (std::size_t band = 0; band < powers.size(); ++band) {
        float sum = 0;
        for (const auto [cell, share] : overlapsOf(band)) sum += share * cellPowers[cell];
        powers[band] = sum * passedShares_[band];
    }
}

std::vector<float> CellMap::cellMeans(std::span<const double> bandValues) const {
    std::vector<float> means(cells_);
    cellMeans(bandValues, means);
    return means;
}

void CellMap::cellMeans(std::span<const double> bandValues, std::span<float> means) const {
    std::ranges::fill(means, 0.0F);
    for (std::size_t band = 0; band < bandValues.size(); ++band) {
        for (const auto [cell, share] : overlapsOf(band)) means[cell] += static_cast<float>(share * bandValues[band]);
    }
}

}  // namespace bandsplit
