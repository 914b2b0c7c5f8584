#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/noise/cell_grid.hpp"
#include "engine/noise/noise_profile.hpp"

namespace bandsplit {

/// The steady tones in one channel of a profile, as the fine cells of a grid see them. Immutable.
struct Hum {
    static constexpr std::size_t kMaxTones = 48;
    static constexpr std::size_t kMostTones = kMaxTones;  // its name in 0.1
    static constexpr std::size_t kBinsPerTone = 8;

    struct Tone {
        double hz;
        float power;
        float hissPower;  // what the rest of the noise adds to a reading of the tone
        std::size_t firstBin;
        std::array<Complex, kBinsPerTone> bins;  // at a power of 1
    };

    Hum(const NoiseProfile& profile, std::size_t channel, const CellGrid& grid);

    std::vector<Tone> tones;
    /// The noise in each fine cell with the tones and without them.
    std::vector<float> noise;
    std::vector<float> hiss;
};

/// Sums over channels, for each fine cell.
struct HumResidue {
    std::array<float, CellGrid::kFineCells> power;    // of what is left when the predicted tones are taken away
    std::array<float, CellGrid::kFineCells> inPhase;  // the real part of that times the input's conjugate
    std::array<float, CellGrid::kFineCells> noiseBefore;
    std::array<float, CellGrid::kFineCells> noiseAfter;
};

/// Predicts each tone's amplitude and phase with a Kalman filter, which locks in pauses and coasts through speech. A
/// gain that knows the phase can undo the part of a tone that lies along the speech in its band; a gain that knows only
/// powers cannot. A tone that proves unpredictable is left to count as noise.
class HumTracker {
public:
    void restart(const Hum& hum);
    /// Once for each frame. `presence` is how likely more than noise is in each cell. Does not allocate.
    void hear(const Hum& hum, const CellGrid& grid, std::span<const Complex> spectrum, std::span<const float> presence,
              HumResidue& residue);

private:
    /// All relative to the learned tone. One covariance serves both amplitude and phase.
    struct Lock {
        Complex phasor;
        float drift = 0;  // radians per second
        float phaseVariance = 1;
        float covariance = 0;
        float driftVariance = 0;
        float miss = 0;  // mean power of the prediction's error in pauses

        void advance(double hz, double seconds);
        void correct(Complex error, float hiss, bool wasPause, const CellGrid& grid);
        float trust() const;
    };

    std::array<Lock, Hum::kMaxTones> locks_{};
};

}  // namespace bandsplit
