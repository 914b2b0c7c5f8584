#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/detail/zone_map.hpp"

namespace bandsplit {

/// Measures the NoiseSwing of one channel. It keeps an even choice of the frames that it has heard, so its memory is
/// bounded. Not for the audio thread.
class SwingLearner {
public:
    void hear(std::vector<float> cellPowers);
    /// `meanPowers` is what the cells hold of the noise on average.
    NoiseSwing swing(const ZoneMap& map, std::span<const float> meanPowers) const;

private:
    std::vector<std::vector<float>> frames_;
    std::size_t heard_ = 0;
    std::size_t stride_ = 1;
};

}  // namespace bandsplit
