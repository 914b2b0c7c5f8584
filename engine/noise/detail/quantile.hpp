#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace bandsplit {

/// The value that `share` of the others lie under. There must be at least one.
inline float quantile(std::vector<float> values, double share) {
    const auto chosen = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
    std::ranges::nth_element(values, chosen);
    return *chosen;
}

}  // namespace bandsplit
