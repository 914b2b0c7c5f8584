#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/cell_grid.hpp"
#include "engine/noise/hum.hpp"

namespace bandsplit {

/// The gain with the least error for each cell, frame after frame. Only the constructors allocate.
///
/// The gain is Wiener's, from Ephraim and Malah's decision-directed SNR refined by Plapous's second step. It is
/// weighted by the presence of more than noise, which is judged from many cells or many frames at once. Noise alone
/// almost never passes that test, so it stays evenly on the floor and does not turn musical.
class Wiener {
public:
    struct Frame {
        std::span<const float> powers;
        std::span<const float> noise;
        std::span<const float> noiseScales;  // what the thresholds ask for
        bool isNoiseMeasured;                // if so, it may have grown a little louder since
        const HumResidue* hum;               // or null
    };

    struct Scratch {
        explicit Scratch(const CellGrid& grid);
        std::vector<float> snrs;  // between neighbours that hold plain noise
        std::vector<float> sums;
    };

    explicit Wiener(const CellGrid& grid);

    void restart();
    /// gains[cell] = max(gains[cell], this frame's gain).
    void hear(const Frame& frame, Scratch& scratch, std::span<float> gains);
    /// From 0 for noise alone to 1.
    std::span<const float> presence() const { return presence_; }

private:
    void followLoudness(float meanSnr);
    void judgePresence(const float* snrs, std::vector<float>& sums);
    void estimate(const float* snrs, float* gains);

    /// The share of the way that each average goes in a frame.
    struct Shares {
        float decision, lasting, wide, narrow, presence, louder, softer;
    } shares_;

    float loudness_ = 1;  // of the noise over its measure
    // All as SNRs, for each cell.
    std::vector<float> clean_;    // the last frame's estimate of the signal
    std::vector<float> lasting_;  // its long-term mean
    std::vector<float> wide_;     // the input's over many cells
    std::vector<float> narrow_;   // the input's over few
    std::vector<float> presence_;
};

}  // namespace bandsplit
