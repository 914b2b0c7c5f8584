#include "server/audio/demo.hpp"

#include <cmath>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

constexpr double kDemoStepSeconds = 1.0 / 3;  // eighth notes at 90 beats a minute
constexpr int kDemoStepsInBar = 8;
constexpr double kDemoHissPeak = 0.004;

struct DemoChord {
    int bass;
    std::array<int, 5> keys;
};
// A minor 9, F major 7, C major 9 and G 6, as MIDI notes.
constexpr std::array<DemoChord, 4> kDemoChords{
    {{33, {57, 64, 67, 71, 76}}, {29, {53, 60, 64, 69, 72}}, {36, {55, 62, 64, 71, 79}}, {31, {55, 59, 62, 69, 74}}}};
constexpr std::array<std::size_t, kDemoStepsInBar> kDemoArpeggio{0, 1, 2, 4, 3, 2, 4, 1};

}  // namespace

void DemoProgramme::render(std::span<float* const> channels, std::size_t frames, double rateHz) {
    const double onsetDecay = std::exp(-1 / (0.003 * rateHz));
    const double brushDecay = std::exp(-1 / (0.035 * rateHz));
    const double rumbleShare = 2 * kPi * 300 / rateHz;
    for (std::size_t frame = 0; frame < frames; ++frame) {
        seconds_ += 1 / rateHz - (seconds_ >= kLoopSeconds ? kLoopSeconds : 0);
        const int step =
            seconds_ < kPauseSeconds ? -1 : static_cast<int>((seconds_ - kPauseSeconds) / kDemoStepSeconds);
        if (step != lastStep_) playStep(lastStep_ = step, rateHz);

        const double noise = nextNoise();
        rumble_ += rumbleShare * (4 * kDemoHissPeak * nextNoise() - rumble_);
        const double centre = rumble_ + (brush_ *= brushDecay) * (noise - lastBrushNoise_);
        lastBrushNoise_ = noise;
        std::array<double, 2> sides{centre, centre};
        for (Partial& partial : partials_) {
            if (std::norm(partial.phasor) < 1e-12) continue;
            partial.phasor *= partial.step;
            const double value = partial.phasor.imag() * (1 - (partial.onset *= onsetDecay));
            sides[0] += value * (1 - partial.right);
            sides[1] += value * partial.right;
        }
        for (std::size_t c = 0; c < channels.size(); ++c) {
            channels[c][frame] = static_cast<float>(sides[c % 2] + kDemoHissPeak * nextNoise());
        }
    }
}

void DemoProgramme::playStep(int step, double rateHz) {
    const int bar = step / kDemoStepsInBar;
    const int beat = step % kDemoStepsInBar;
    if (step < 0 || bar >= static_cast<int>(kDemoChords.size())) return;
    const DemoChord& chord = kDemoChords[bar];
    const std::size_t key = kDemoArpeggio[beat];
    strike(chord.keys[key], beat % 2 == 0 ? 0.2 : 0.14, 0.4, 6, 0.25 + 0.125 * static_cast<double>(key), rateHz);
    if (beat == 0 || beat == 3 || beat == 6) strike(chord.bass + (beat == 6 ? 12 : 0), 0.35, 0.35, 4, 0.5, rateHz);
    if (beat == 4) strike(chord.keys[3] + 24, 0.04, 0.3, 2, 0.8, rateHz);
    brush_ = beat % 4 == 2 ? 0.035 : 0.012;
}

void DemoProgramme::strike(double midiNote, double level, double decaySeconds, int harmonics, double right,
                           double rateHz) {
    for (int harmonic = 1; harmonic <= harmonics; ++harmonic) {
        const double hz = harmonic * 440 * std::exp2((midiNote - 69) / 12);
        if (hz > 0.45 * rateHz) return;
        // As on a string, the upper partials are weaker and die sooner.
        const double decay = std::exp(-std::sqrt(harmonic) / (decaySeconds * rateHz));
        partials_[nextPartial_++ % partials_.size()] = {level / std::pow(harmonic, 1.5),
                                                        std::polar(decay, 2 * kPi * hz / rateHz), 1, right};
    }
}

/// Xorshift, from -1 to 1.
double DemoProgramme::nextNoise() {
    seed_ ^= seed_ << 13U;
    seed_ ^= seed_ >> 17U;
    seed_ ^= seed_ << 5U;
    return seed_ * 0x1p-31 - 1;
}

}  // namespace bandsplit
