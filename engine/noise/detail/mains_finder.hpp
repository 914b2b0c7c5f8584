#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "engine/noise/cell_grid.hpp"

namespace bandsplit {

/// Tells mains hum in the first seconds of sound from a note that is held there. Hum keeps its phase against 50 or
/// 60 Hz and their harmonics. The nearest notes are 2% off, and lose theirs within a run. Does not allocate.
class MainsFinder {
public:
    void restart() { *this = {}; }
    /// Once for each frame. Returns the hum's power in each fine cell when a run has found it, and otherwise nothing.
    std::span<const float> hear(const CellGrid& grid, std::span<const Complex> spectrum);

private:
    static constexpr std::array<double, 2> kMainsHz{50, 60};
    static constexpr std::size_t kHarmonics = 24;

    /// Sums over a run, of the bin nearest to a harmonic.
    struct Harmonic {
        Complex turnedBack;
        float power = 0;
    };
    using Series = std::array<Harmonic, kHarmonics>;

    bool addHum(const CellGrid& grid, double mainsHz, const Series& series);

    std::array<Series, kMainsHz.size()> series_{};
    std::array<float, CellGrid::kFineCells> powers_{};
    std::size_t frames_ = 0;
    std::size_t runs_ = 0;
};

}  // namespace bandsplit
