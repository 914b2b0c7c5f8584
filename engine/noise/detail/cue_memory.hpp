#pragma once

#include <span>
#include <vector>

#include "engine/noise/detail/cues.hpp"
#include "engine/noise/detail/pitch_comb.hpp"
#include "engine/noise/detail/swing_follower.hpp"
#include "engine/noise/detail/zone_map.hpp"

namespace bandsplit {

/// Turns a frame into the gain network's cues, and keeps the averages of earlier frames that they need. The network has
/// no memory of its own. Only the constructor allocates.
class CueMemory {
public:
    /// For each cell. All but `powers` are over the noise.
    struct Frame {
        std::span<const float> powers, snrs, clean, lasting, narrow, wide;
    };

    explicit CueMemory(const CellGrid& grid);

    void restart();
    /// Writes all but the context.
    void hear(const Frame& frame, const SwingFollower& swing, PitchComb& comb, Cues& cues);

private:
    void describeSnrs(std::span<const float> snrs, Cues& cues);
    void describeProgramme(const Frame& frame, Cues& cues);
    void describePitch(PitchComb& comb, Cues& cues);
    void describeZones(const Frame& frame, const SwingFollower& swing, Cues& cues);

    ZoneMap map_;
    /// The share of the way that each average goes in a frame.
    struct Shares {
        float justBefore, before, steadiness, usual, peak, held, floorRise;
    } shares_;

    std::vector<float> positions_;
    std::vector<float> justBefore_;  // these two are means of SNRs
    std::vector<float> before_;
    std::vector<float> change_;  // the mean distance of the cue of the SNR from that of `before_`
    std::vector<float> usual_;   // the programme's SNR over seconds
    ZoneValues zonesBefore_{};
    ZoneValues floors_{};  // the lowest that `zonesBefore_` has been of late
    float peakPower_ = 0;  // the programme's, falling slowly
    float perLevel_ = 0;
    float heldPower_ = 0;
    float pitch_ = 0;
    float pitchChange_ = 0;
    float heldClarity_ = 0;
    float usualClarity_ = 0;
};

}  // namespace bandsplit
