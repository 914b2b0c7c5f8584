#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "clients/cli/labels.hpp"

namespace bandsplit {

/// Throws std::invalid_argument if the flag has a value outside the limits, as NaN is.
inline void checkFlagRange(const std::string& flag, std::optional<double> value, double lowest, double highest) {
    if (!value || (*value >= lowest && *value <= highest)) return;
    throw std::invalid_argument(flag + " must be from " + roundedText(lowest, 3) + " to " + roundedText(highest, 3));
}

}  // namespace bandsplit
