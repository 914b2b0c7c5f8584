#pragma once

#include "server/net/endpoint.hpp"

namespace bandsplit {

// Both listen on NetworkOptions::oscPort, and throw std::runtime_error if they cannot.
std::unique_ptr<Endpoint> startUdpEndpoint(const EndpointContext& context);
std::unique_ptr<Endpoint> startTcpEndpoint(const EndpointContext& context);

}  // namespace bandsplit
