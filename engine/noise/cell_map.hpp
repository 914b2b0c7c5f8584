#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/bank/band_shapes.hpp"
#include "engine/noise/cell_grid.hpp"

namespace bandsplit {

/// Carries values between the cells of a grid and the bands of a layout. Immutable.
class CellMap {
public:
    CellMap(const CellGrid& grid, const BandShapes& shapes);

    /// The mean of the cells' gains by their power, which is the one gain for the band with the least error.
    void bandGains(std::span<const float> cellGains, std::span<const float> cellPowers, std::span<float> gains) const;
    /// The power that each band passes.
    void bandPowers(std::span<const float> cellPowers, std::span<float> powers) const;
    /// For each cell the mean of the bands' values over it. Allocates.
    std::vector<float> cellMeans(std::span<const double> bandValues) const;
    /// The same without allocating.
    void cellMeans(std::span<const double> bandValues, std::span<float> means) const;

private:
    struct Overlap {
        std::uint32_t cell;
        float share;  // of the cell
    };

    std::span<const Overlap> overlapsOf(std::size_t band) const {
        return {overlaps_.data() + firstOverlaps_[band], overlaps_.data() + firstOverlaps_[band + 1]};
    }

    std::size_t cells_;
    std::vector<Overlap> overlaps_;
    std::vector<std::uint32_t> firstOverlaps_;
    std::vector<float> passedShares_;  // sloping edges pass less power than lies between them
};

}  // namespace bandsplit
