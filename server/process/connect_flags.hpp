#pragma once

#include <string>
#include <vector>

#include "server/audio/wiring.hpp"

namespace bandsplit {

/// The values of the --connect flags, as typed.
struct ConnectFlags {
    std::vector<std::string> in;
    std::vector<std::string> out;
    std::vector<std::string> split;  // S=PATTERN
    std::vector<std::string> key;
};

/// One request for each group of ports. Throws std::invalid_argument, naming the flag.
std::vector<ConnectRequest> connectRequestsFrom(const ConnectFlags& flags, std::size_t splits);

}  // namespace bandsplit
