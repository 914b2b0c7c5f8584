#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/detail/cues.hpp"
#include "engine/noise/detail/zone_map.hpp"

namespace bandsplit {

/// Two small perceptrons that turn cues into the gains with the least error. The first looks at the whole frame and
/// gives each zone a context. The second looks at one cell with its context. scripts/train-denoiser makes the weights.
/// It has no state, so one serves all channels. Only the constructor allocates.
class GainNetwork {
public:
    static constexpr std::size_t kFrameUnits = 32;
    static constexpr std::size_t kFirstCellUnits = 32;
    static constexpr std::size_t kSecondCellUnits = 16;
    static constexpr std::size_t kWeights =
        (Cues::kFrameCues + 1) * kFrameUnits + (kFrameUnits + 1) * kFrameUnits + (kFrameUnits + 1) * 2 * kNoiseZones +
        (Cues::kCellCues + 1) * kFirstCellUnits + (kFirstCellUnits + 1) * kSecondCellUnits + kSecondCellUnits + 1;

    explicit GainNetwork(const CellGrid& grid);

    /// Fills in the context, and writes a gain from 0 to 1 for each cell.
    void run(Cues& cues, std::span<float> gains);

private:
    ZoneMap map_;
    std::vector<float> weights_;
    std::vector<float> frameWeights_;  // for each input a row with each output's, so that outputs fill a vector
    std::vector<float> first_;
    std::vector<float> second_;
};

/// In thousandths: layer after layer, for each output its weights and then its bias.
extern const std::array<std::int16_t, GainNetwork::kWeights> kCentredGainWeights;
/// For CellGrid::isLate().
extern const std::array<std::int16_t, GainNetwork::kWeights> kLateGainWeights;

}  // namespace bandsplit
