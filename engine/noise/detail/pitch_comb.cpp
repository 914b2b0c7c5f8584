#include "engine/noise/detail/pitch_comb.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/decibels.hpp"
#include "engine/noise/detail/network_kernels.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kCombCells = 64;  // up to 1.5 kHz, where partials stand clearest
constexpr std::size_t kCombPeriods = 144;
constexpr double kShortestPeriodSeconds = 1.0 / 400;
constexpr double kPeriodStepSeconds = 1.0 / 12000;  // a sixteenth of a cycle off at 1.5 kHz at the worst

}  // namespace

PitchComb::PitchComb(const CellGrid& grid)
    : binHz_(grid.binHz()), cosines_(kCombCells * kCombPeriods), ripple_(kCombCells + 1), fits_(kCombPeriods) {
    for (std::size_t period = 0; period < kCombPeriods; ++period) {
        const double seconds = kShortestPeriodSeconds + static_cast<double>(period) * kPeriodStepSeconds;
        for (std::size_t cell = 0; cell < CellGrid::kFineCells; ++cell) {
            const auto index = static_cast<double>(cell);
            const double cosine = std::cos(2 * kPi * index * grid.binHz() * seconds);
            combs_.push_back(static_cast<float>(cosine * (1 - std::pow(index / CellGrid::kFineCells, 2))));
            if (cell < kCombCells) cosines_[cell * kCombPeriods + period] = static_cast<float>(cosine / 8);
        }
    }
}

void PitchComb::fit(Cues& cues) {
    const std::span<const float> snrCues = cues[CellCue::snr];
    // What lies under the noise says nothing of the pitch, and nor does the slope of the spectrum.
    const auto above = [&](std::size_t cell) { return std::max(snrCues[cell], 0.0F); };
    for (std::size_t cell = 3; cell < kCombCells; ++cell) {
        const float around = above(cell - 3) + above(cell - 2) + above(cell + 2) + above(cell + 3);
        ripple_[cell] = above(cell) - around / 4;
    }
    kernels::applyLayerToRows({ripple_.data(), kCombCells, 1, false}, cosines_.data(), fits_.data(), kCombPeriods);
    const auto best = std::ranges::max_element(fits_);
    const auto period = static_cast<std::size_t>(best - fits_.begin());
    const float clarity = cues[FrameCue::clarity] = std::min(*best, 2.0F);
    const double pitchHz = 1 / (kShortestPeriodSeconds + static_cast<double>(period) * kPeriodStepSeconds);
    cues[FrameCue::pitch] = static_cast<float>(std::log2(pitchHz / 170));

    const std::span comb = cues[CellCue::comb];
    const std::span partials = cues[CellCue::partialsAbove];
    const std::span octave = cues[CellCue::octaveAbove];
    constexpr std::size_t fine = CellGrid::kFineCells;
    for (std::size_t cell = 0; cell < fine; ++cell) comb[cell] = clarity * combs_[period * fine + cell];
    const auto next = static_cast<std::size_t>(std::lround(pitchHz / binHz_));
    const auto afterNext = static_cast<std::size_t>(std::lround(2 * pitchHz / binHz_));
    for (std::size_t cell = 0; cell + afterNext < fine; ++cell)
        partials[cell] = (snrCues[cell + next] + snrCues[cell + afterNext]) / 2;
    std::ranges::fill(partials.subspan(fine - afterNext, afterNext), 0);
    for (std::size_t cell = 0; cell < fine / 2; ++cell) octave[cell] = snrCues[2 * cell];
}

}  // namespace bandsplit
