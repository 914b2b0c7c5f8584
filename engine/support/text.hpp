#pragma once

#include <string>
#include <string_view>

namespace bandsplit {

/// The shortest decimal text that reads back as the same float, whatever the locale.
std::string numberText(double value);
/// The number that this text stands for, so that JSON shows the float 0.1 as that and not as 0.10000000149.
double shortestNumber(double value);
std::string lowerCase(std::string_view text);

}  // namespace bandsplit
