#pragma once

#include <optional>
#include <string_view>

#include "protocol/import/equalization.hpp"
#include "protocol/import/filter_fields.hpp"
#include "protocol/import/options.hpp"

namespace bandsplit::importing {

/// What follows the colon of a Filter line, in lower case. Nothing for a filter that leaves the level alone. Throws
/// std::invalid_argument with the cause.
std::optional<Shape> readApoFilter(std::string_view line, const ImportOptions& options, const Warn& warn);

}  // namespace bandsplit::importing
