#include "server/net/endpoint.hpp"

#include "server/net/osc_endpoints.hpp"

namespace bandsplit {

std::vector<std::unique_ptr<Endpoint>> startEndpoints(const EndpointContext& context) {
    std::vector<std::unique_ptr<Endpoint>> endpoints;
    if (context.options.oscPort) {
        endpoints.push_back(startTcpEndpoint(context));
        endpoints.push_back(startUdpEndpoint(context));
    }
    return endpoints;
}

}  // namespace bandsplit
