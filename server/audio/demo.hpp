#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>

namespace bandsplit {

/// A synthesised tune over steady hiss: four bars of keys, bass and brushes, then a pause with the hiss alone, in which
/// noise can be learned. It starts with the pause. Nothing here allocates.
class DemoProgramme {
public:
    static constexpr double kPauseSeconds = 5;
    static constexpr double kLoopSeconds = 18;

    /// Even channels, counted from 0, get the left of the mix and odd ones the right. Each has a hiss of its own.
    void render(std::span<float* const> channels, std::size_t frames, double rateHz);

private:
    /// A sine that dies away.
    struct Partial {
        std::complex<double> phasor;
        std::complex<double> step;
        double onset = 0;  // falls from 1 to 0, so that the note starts without a click
        double right = 0.5;
    };

    void playStep(int step, double rateHz);
    void strike(double midiNote, double level, double decaySeconds, int harmonics, double right, double rateHz);
    double nextNoise();

    std::array<Partial, 64> partials_{};
    std::size_t nextPartial_ = 0;
    double seconds_ = 0;
    int lastStep_ = -1;
    double brush_ = 0;
    double lastBrushNoise_ = 0;
    double rumble_ = 0;
    std::uint32_t seed_ = 1;
};

}  // namespace bandsplit
