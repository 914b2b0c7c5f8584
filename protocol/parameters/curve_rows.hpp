#pragma once

#include "protocol/parameters/rows.hpp"

namespace bandsplit {

inline constexpr float kHighestCurveDb = 40;

/// Pairs of Hz and dB, or the word off.
Arguments curveArguments(const Curve& curve);
/// Takes them in any order. Throws std::invalid_argument with the reason.
Curve curveFrom(const Arguments& arguments);

}  // namespace bandsplit
