#pragma once

#include <span>
#include <string>
#include <vector>

#include "server/audio/graph.hpp"

namespace bandsplit {

/// The ids of the ports that have this name; failing that, of those that it matches whole as a shell pattern; failing
/// that, of those in which it is found as a regular expression. Our own sink matches nothing.
std::vector<std::string> matchPorts(const std::string& pattern, std::span<const GraphPort> ports);

/// One name or pattern out of a list with commas.
struct PatternMatch {
    std::string pattern;
    bool isName = false;  // of one port, which may be missing
    std::vector<std::string> portIds;
};

/// Parts the list at each comma that is not within a port's name, and matches the parts.
std::vector<PatternMatch> matchPortList(const std::string& list, std::span<const GraphPort> ports);

}  // namespace bandsplit
