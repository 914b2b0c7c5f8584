#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/net/access.hpp"

namespace boost::asio {
class io_context;  // NOLINT(readability-identifier-naming): Boost's name
}

namespace bandsplit {

class Dispatcher;

/// Where the daemon listens, and for whom.
struct NetworkOptions {
    IpAddress bind = IpAddress::parse("127.0.0.1");  // "::" takes IPv4 as well
    AccessPolicy access{{}};
    std::optional<std::uint16_t> oscPort = 7770;  // UDP and TCP
    std::optional<std::uint16_t> httpPort = 7771;
    std::vector<std::string> feedback;  // HOST:PORT
};

/// What an endpoint is started with. All that it refers to outlives the endpoint.
struct EndpointContext {
    boost::asio::io_context& io;  // run by the control thread alone
    Dispatcher& dispatcher;
    const NetworkOptions& options;
    std::string daemonName;
};

/// A listening socket and its clients. It is destroyed after the io_context has stopped for good, and before that is.
class Endpoint {
public:
    virtual ~Endpoint() = default;
};

/// Opens every endpoint that the options ask for. Throws std::runtime_error if a port cannot be had.
std::vector<std::unique_ptr<Endpoint>> startEndpoints(const EndpointContext& context);

}  // namespace bandsplit
