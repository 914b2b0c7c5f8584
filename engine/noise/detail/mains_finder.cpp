#include "engine/noise/detail/mains_finder.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/complex_math.hpp"
#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

/// A note at 49 Hz then keeps a fifth of its power in phase, and noise a twentieth.
constexpr double kMainsRunSeconds = 0.64;
constexpr float kMainsShareInPhase = 0.55F;
constexpr std::size_t kMainsRuns = 3;
constexpr std::size_t kMainsLeakBins = 4;
constexpr float kLeastMainsPower = 1e-20F;

std::size_t nearestBin(const CellGrid& grid, double hz) {
    return static_cast<std::size_t>(std::lround(hz / grid.binHz()));
}

}  // namespace

std::span<const float> MainsFinder::hear(const CellGrid& grid, std::span<const Complex> spectrum) {
    if (runs_ == kMainsRuns) return {};
    if (frames_ == 0 && powerOf(spectrum[nearestBin(grid, kMainsHz[0])]) < kLeastMainsPower) return {};
    const double seconds = static_cast<double>(++frames_) * grid.secondsPerFrame();
    for (std::size_t mains = 0; mains < kMainsHz.size(); ++mains) {
        const Complex turn(std::polar(1.0, -2 * kPi * kMainsHz[mains] * seconds));
        Complex back = 1;
        double hz = 0;
        for (Harmonic& harmonic : series_[mains]) {
            back = times(back, turn);
            const Complex bin = spectrum[nearestBin(grid, hz += kMainsHz[mains])];
            harmonic.turnedBack += times(bin, back);
            harmonic.power += powerOf(bin);
        }
    }
    if (seconds < kMainsRunSeconds) return {};
    const bool isFound = addHum(grid, kMainsHz[0], series_[0]) || addHum(grid, kMainsHz[1], series_[1]);
    runs_ = isFound ? kMainsRuns : runs_ + 1;
    frames_ = 0;
    series_ = {};
    return isFound ? powers_ : std::span<const float>();
}

bool MainsFinder::addHum(const CellGrid& grid, double mainsHz, const Series& series) {
    const auto frames = static_cast<float>(frames_);
    const auto isInPhase = [&](const Harmonic& each) {
        return powerOf(each.turnedBack) > kMainsShareInPhase * frames * each.power;
    };
    // A tone at 300 or 1000 Hz is no hum by itself: that takes the fundamental, or two harmonics next to each other.
    const auto areInPhase = [&](const Harmonic& a, const Harmonic& b) { return isInPhase(a) && isInPhase(b); };
    const std::span lowest = std::span(series).first(6);
    if (!isInPhase(series[0]) && std::ranges::adjacent_find(lowest, areInPhase) == lowest.end()) return false;
    for (std::size_t index = 0; index < kHarmonics; ++index) {
        if (!isInPhase(series[index])) continue;
        const double hz = mainsHz * static_cast<double>(index + 1);
        const std::size_t bin = nearestBin(grid, hz);
        const float power = series[index].power / frames / powerOf(grid.toneInBin(hz, bin));
        for (std::size_t cell = bin - std::min(bin, kMainsLeakBins); cell <= bin + kMainsLeakBins; ++cell)
            powers_[cell] += power * powerOf(grid.toneInBin(hz, cell));
    }
    return true;
}

}  // namespace bandsplit
