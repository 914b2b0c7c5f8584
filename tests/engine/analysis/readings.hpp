#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/analysis/analyzer.hpp"
#include "engine/dsp/decibels.hpp"
#include "tests/support/signals.hpp"

namespace bandsplit::test {

inline std::vector<double> readDb(Analyzer& analyzer) {
    std::vector<float> powers(analyzer.frequenciesHz().size());
    analyzer.read(powers);
    std::vector<double> levels(powers.size());
    std::ranges::transform(powers, levels.begin(), powerToDb);
    return levels;
}

/// The levels once the tones, each at `dbfs`, have filled the longest window.
inline std::vector<double> settledDb(Analyzer& analyzer, const std::vector<double>& tonesHz, double dbfs,
                                     double rateHz) {
    // Decimated octaves are read up to one of their own samples late.
    Signal sum(analyzer.reach() + analyzer.reach() / 100 + 7);
    for (const double hz : tonesHz) {
        std::ranges::transform(sum, sine(sum.size(), hz, dbfs, rateHz), sum.begin(), std::plus());
    }
    analyzer.push(sum);
    return readDb(analyzer);
}

template <typename Number>
std::size_t nearestBin(const std::vector<Number>& frequenciesHz, double hz) {
    return std::ranges::min_element(frequenciesHz, {}, [&](double centre) { return std::abs(centre - hz); }) -
           frequenciesHz.begin();
}

}  // namespace bandsplit::test
