#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/cell_grid.hpp"
#include "engine/noise/detail/cue_memory.hpp"
#include "engine/noise/detail/gain_network.hpp"
#include "engine/noise/detail/pitch_comb.hpp"
#include "engine/noise/detail/swing_follower.hpp"
#include "engine/noise/hum.hpp"

namespace bandsplit {

/// The gain with the least error for each cell, frame after frame. Only the constructors allocate.
///
/// A small network gives the gain. Among its cues are Ephraim and Malah's decision-directed SNR, refined by Plapous's
/// second step, and the noise's swing. The gain is weighted by the presence of more than noise, which is judged from
/// many cells or many frames at once. Noise alone almost never passes that test, so it stays evenly on the floor and
/// does not turn musical.
class Wiener {
public:
    struct Frame {
        std::span<const float> powers;
        std::span<const float> noise;
        std::span<const float> noiseScales;  // what the thresholds ask for
        bool isNoiseMeasured;                // if so, its level is followed from there
        const HumResidue* hum;               // or null
    };

    struct Scratch {
        explicit Scratch(const CellGrid& grid);
        std::vector<float> snrs;  // between neighbours that hold plain noise
        std::vector<float> sums;
        std::vector<float> levels;      // of the noise now, over Frame::noise
        std::vector<float> leastGains;  // for what stands clear, whatever the network says
        Cues cues;
        PitchComb comb;
        GainNetwork network;
    };

    explicit Wiener(const CellGrid& grid);

    /// For steady noise.
    void restart();
    /// With null, the swing has yet to be learned.
    void restart(const NoiseSwing* swing);
    /// gains[cell] = max(gains[cell], this frame's gain).
    void hear(const Frame& frame, Scratch& scratch, std::span<float> gains);
    /// From 0 for noise alone to 1.
    std::span<const float> presence() const { return presence_; }

private:
    void judgePresence(const float* snrs, std::vector<float>& sums);
    void findLeastGains(const Frame& frame, const float* snrs, Scratch& scratch) const;
    void estimate(const float* snrs, float* fresh);

    /// The share of the way that each average goes in a frame.
    struct Shares {
        float decision, lasting, wide, narrow, presence;
    } shares_;

    float onsetScale_;
    SwingFollower swing_;
    CueMemory cueMemory_;
    GainNetwork::Memory networkMemory_;
    // All as SNRs, for each cell.
    std::vector<float> clean_;    // the last frame's estimate of the signal
    std::vector<float> lasting_;  // its long-term mean
    std::vector<float> wide_;     // the input's over many cells
    std::vector<float> narrow_;   // the input's over few
    std::vector<float> presence_;
};

}  // namespace bandsplit
