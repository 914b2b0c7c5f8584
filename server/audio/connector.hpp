#pragma once

#include <map>
#include <set>
#include <string>

#include "server/audio/jack_ports.hpp"
#include "server/audio/patchbay.hpp"
#include "server/audio/wiring.hpp"

namespace bandsplit {

/// Keeps our ports connected as the flags and the user want them, and writes to the log what came of it. It outlives
/// each connection to JACK.
class Connector {
public:
    Connector(WiringOptions options, std::size_t channels) : options_(std::move(options)), channels_(channels) {}

    void review(const GraphView& graph, JackPorts& ports);
    void serverHasGone();

private:
    WiringOptions options_;
    std::size_t channels_;
    Patchbay patchbay_;
    std::set<Patch> loggedPatches_;
    std::map<std::string, std::string> loggedWarnings_;
};

}  // namespace bandsplit
