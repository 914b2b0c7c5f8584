#include "server/net/endpoint.hpp"

#include "server/http/http_endpoint.hpp"
#include "server/net/osc_endpoints.hpp"

namespace bandsplit {

std::vector<std::unique_ptr<Endpoint>> startEndpoints(const EndpointContext& context) {
    std::vector<std::unique_ptr<Endpoint>> endpoints;
    if (context.options.oscPort) {
        endpoints.push_back(startTcpEndpoint(context));
        endpoints.push_back(startUdpEndpoint(context));
    }
    if (context.options.httpPort) endpoints.push_back(startHttpEndpoint(context));
    return endpoints;
}

}  // namespace bandsplit
