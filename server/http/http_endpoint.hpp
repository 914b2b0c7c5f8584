#pragma once

#include "server/net/endpoint.hpp"

namespace bandsplit {

/// The panel, OSCQuery and OSC over WebSocket, on NetworkOptions::httpPort. Throws std::runtime_error if the port
/// cannot be had.
std::unique_ptr<Endpoint> startHttpEndpoint(const EndpointContext& context);

}  // namespace bandsplit
