#pragma once

#include <string>
#include <string_view>

namespace bandsplit {

/// The shortest decimal text that reads back as the same float, whatever the locale.
std::string numberText(double value);
std::string lowerCase(std::string_view text);

}  // namespace bandsplit
