#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "protocol/osc/message.hpp"

namespace bandsplit {

/// The newest value heard at each address.
using DaemonValues = std::map<std::string, Arguments>;

struct ScreenStyle {
    std::size_t columns = 80;
    std::size_t rows = 24;
    bool unicode = true;
    bool colour = true;
};

/// The addresses whose values the screen shows.
std::vector<std::string> meterScreenAddresses();

/// The lines of `bandsplit meter`, which fit the screen. Any value may be missing.
std::vector<std::string> drawMeterScreen(const std::string& title, const DaemonValues& values,
                                         const ScreenStyle& style);

}  // namespace bandsplit
