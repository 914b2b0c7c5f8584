#pragma once

#include <string>
#include <string_view>

namespace bandsplit {

/// UTF-8 with \n line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends. Throws
/// std::invalid_argument if the bytes are not text.
std::string decodeText(std::string_view bytes);

}  // namespace bandsplit
