#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/cell_grid.hpp"
#include "engine/noise/noise_swing.hpp"

namespace bandsplit {

/// Carries values between the cells of a grid and the zones of a NoiseSwing. Immutable.
class ZoneMap {
public:
    /// Cells above this belong to the last zone but do not describe it, so that it looks the same at a high rate.
    static constexpr double kHighestHz = 24000;
    /// A frame whose mean logLevel() is under this, 10 dB under what was expected, is a drop-out and shows no swing.
    static constexpr float kDropOutLogLevel = -2.3F;

    explicit ZoneMap(const CellGrid& grid);

    /// Those that have cells. At a low rate the last have none.
    std::size_t zones() const { return zones_; }
    /// zones() gives the number of cells.
    std::size_t firstCell(std::size_t zone) const { return firstCells_[zone]; }
    /// Of the values of all cells, those that describe a zone.
    std::span<const float> judgedCells(std::size_t zone, std::span<const float> values) const {
        return values.subspan(firstCells_[zone], judgedCounts_[zone]);
    }
    /// The variance that logLevel() has in steady Gaussian noise.
    float chanceVariance(std::size_t zone) const { return chanceVariances_[zone]; }

    /// The logarithm of the mean of a zone's SNRs, each limited to `highestSnr`. In steady noise its mean is 0.
    float logLevel(std::size_t zone, std::span<const float> snrs, float highestSnr) const;
    /// Over the zones that have cells. The others must hold 0.
    float meanOf(const ZoneValues& values) const;
    /// Straight lines between the middles of the zones.
    void interpolate(const ZoneValues& values, std::span<float> cellValues) const;

private:
    std::size_t zones_ = 0;
    std::array<std::size_t, kNoiseZones + 1> firstCells_{};
    std::array<std::size_t, kNoiseZones> judgedCounts_{};
    ZoneValues chanceVariances_{};
};

}  // namespace bandsplit
