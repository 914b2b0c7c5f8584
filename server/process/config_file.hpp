#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bandsplit {

/// A line of the daemon's --config file.
struct ConfigLine {
    std::size_t number = 0;
    std::string flag;  // in lower case, without its dashes
    std::optional<std::string> value;
};

/// One `flag = value` on each line, in any encoding. A value is the rest of its line up to a comment, so a --set needs
/// no quoting. Throws std::invalid_argument if the bytes are not text.
std::vector<ConfigLine> parseConfigFile(std::string_view bytes);

}  // namespace bandsplit
