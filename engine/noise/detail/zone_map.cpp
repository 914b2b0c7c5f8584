#include "engine/noise/detail/zone_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bandsplit {
namespace {

/// Under a sine window the powers of neighbouring bins correlate by 1/4, so 1.5 bins count as one.
constexpr double kBinsPerLook = 1.5;
constexpr float kLeastZoneSnr = 1e-4F;

}  // namespace

ZoneMap::ZoneMap(const CellGrid& grid) {
    for (std::size_t cell = 0; cell < grid.cells(); ++zones_) {
        double variance = 0;
        do {
            const double bins = std::max(1.0, (grid.lowHz(cell + 1) - grid.lowHz(cell)) / grid.binHz());
            if (grid.lowHz(cell + 1) <= kHighestHz) {
                variance += kBinsPerLook / bins;
                ++judgedCounts_[zones_];
            }
            ++cell;
        } while (cell < grid.cells() && (zones_ == kNoiseZoneEdgesHz.size() ||
                                         grid.lowHz(cell) + grid.binHz() / 2 < kNoiseZoneEdgesHz[zones_]));
        firstCells_[zones_ + 1] = cell;
        variance /= std::pow(static_cast<double>(judgedCounts_[zones_]), 2);
        chanceVariances_[zones_] = static_cast<float>(variance * (1 + variance / 2));  // of a gamma variable's log
    }
}

float ZoneMap::logLevel(std::size_t zone, std::span<const float> snrs, float highestSnr) const {
    const std::span own = judgedCells(zone, snrs);
    const float sum = std::transform_reduce(own.begin(), own.end(), 0.0F, std::plus(),
                                            [&](float snr) { return std::min(snr, highestSnr); });
    return std::log(sum / static_cast<float>(own.size()) + kLeastZoneSnr) + 0.45F * chanceVariances_[zone];
}

float ZoneMap::meanOf(const ZoneValues& values) const {
    return std::reduce(values.begin(), values.end()) / static_cast<float>(zones_);
}

void ZoneMap::interpolate(const ZoneValues& values, std::span<float> cellValues) const {
    const auto middleOf = [&](std::size_t zone) { return (firstCells_[zone] + firstCells_[zone + 1]) / 2; };
    std::fill_n(cellValues.begin(), middleOf(0), values[0]);
    for (std::size_t zone = 0; zone + 1 < zones_; ++zone) {
        float* from = &cellValues[middleOf(zone)];
        const auto count = static_cast<int>(middleOf(zone + 1) - middleOf(zone));
        const float start = values[zone];
        const float slope = (values[zone + 1] - start) / static_cast<float>(count);
        for (int i = 0; i < count; ++i) from[i] = start + slope * static_cast<float>(i);
    }
    std::ranges::fill(cellValues.subspan(middleOf(zones_ - 1)), values[zones_ - 1]);
}

}  // namespace bandsplit
