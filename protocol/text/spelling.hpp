#pragma once

#include <span>
#include <string>
#include <string_view>

namespace bandsplit {

/// "; did you mean NAME?" for the name that a slip or two of the hand would turn into `typed`. Empty if there is none.
std::string suggestionFor(std::string_view typed, std::span<const std::string> names);

}  // namespace bandsplit
