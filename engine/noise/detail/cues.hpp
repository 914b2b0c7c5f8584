#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/noise/detail/network_kernels.hpp"
#include "engine/noise/noise_swing.hpp"

namespace bandsplit {

/// What the gain network is told of each cell. All but `position` and `comb` are logarithms of SNRs or of levels.
enum class CellCue : std::uint8_t {
    snr,
    snrBelow,
    snrAbove,
    snrTwoBelow,
    snrTwoAbove,
    snrJustBefore,
    snrBefore,
    clean,  // the decision-directed estimate of the programme
    cleanLasting,
    cleanUsual,
    narrow,  // the means that presence is judged from
    wide,
    steadiness,     // how little the power has changed from frame to frame
    comb,           // positive on the partials of the likeliest pitch, and negative between them
    partialsAbove,  // the SNR one and two such partials higher up
    octaveAbove,
    position,
    level,   // under the programme's recent peak
    spread,  // these three are of the cell's zone
    swing,
    floor,
    firstContext,  // these four are what the network makes of the whole frame and its past
    secondContext,
    thirdContext,
    fourthContext,
    count
};

/// What it is told of each zone.
enum class ZoneCue : std::uint8_t {
    snr,
    snrJustBefore,
    snrBefore,
    cleanUsual,
    level,
    steadiness,
    spread,
    swing,
    floor,
    count
};

/// What it is told of the whole frame. A held value falls slowly from each peak.
enum class FrameCue : std::uint8_t {
    pitch,
    pitchChange,
    clarity,
    clarityHeld,
    clarityUsual,
    level,
    levelHeld,
    peak,
    count
};

/// The gain network's input for one frame. Each cue is of the order of 1. Changing any needs new weights.
class Cues {
public:
    static constexpr auto kCellCues = static_cast<std::size_t>(CellCue::count);
    static constexpr std::size_t kZoneCues = static_cast<std::size_t>(ZoneCue::count) * kNoiseZones;
    static constexpr std::size_t kFrameCues = kZoneCues + static_cast<std::size_t>(FrameCue::count);

    explicit Cues(std::size_t cells)
        : cells_(cells),
          rowLength_((cells + kernels::kNetworkRowMultiple - 1) / kernels::kNetworkRowMultiple *
                     kernels::kNetworkRowMultiple),
          rows_(kCellCues * rowLength_) {}

    std::span<float> operator[](CellCue cue) { return {&rows_[static_cast<std::size_t>(cue) * rowLength_], cells_}; }
    std::span<float> operator[](ZoneCue cue) {
        return {&frame_[static_cast<std::size_t>(cue) * kNoiseZones], kNoiseZones};
    }
    float& operator[](FrameCue cue) { return frame_[kZoneCues + static_cast<std::size_t>(cue)]; }

    std::size_t rowLength() const { return rowLength_; }
    std::span<const float> rows() const { return rows_; }
    std::span<const float> frame() const { return frame_; }

private:
    std::size_t cells_;
    std::size_t rowLength_;
    std::vector<float> rows_;
    std::array<float, kFrameCues> frame_{};
};

/// A ratio of powers as a cue: 1 for each 12 dB, from -18 to +42 dB. A float's bits are its logarithm within 0.26 dB.
inline float ratioCue(float ratio) {
    const auto bits = std::bit_cast<std::int32_t>(std::min(std::max(ratio, 0x1p-6F), 0x1p14F));
    return static_cast<float>(bits - std::bit_cast<std::int32_t>(1.0F)) * 0x1p-25F;
}

}  // namespace bandsplit
