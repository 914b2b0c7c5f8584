#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace bandsplit {

/// A spectrum of cells without its tones: its morphological opening, which cuts off every peak that is narrower than
/// five cells and keeps slopes. Only the constructor allocates.
class SpectralFloor {
public:
    explicit SpectralFloor(std::size_t cells);

    /// Valid until the next call.
    std::span<const float> of(std::span<const float> powers);

private:
    std::vector<float> padded_;
    std::vector<float> lowest_;
};

/// How much of a range of cells is tones: the logarithm of its power over that of its floor.
float peakiness(std::span<const float> powers, std::span<const float> floor);

}  // namespace bandsplit
