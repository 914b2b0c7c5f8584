#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/net/endpoint.hpp"

namespace bandsplit {

/// What the daemon tells the local network of itself.
struct Announcement {
    struct Service {
        std::string type;  // such as _osc._udp
        std::uint16_t port;
    };
    std::string name;
    IpAddress address;
    std::vector<Service> services;  // none if only this machine could reach them
};

Announcement announcementFor(const NetworkOptions& network, const std::string& daemonName, const std::string& hostName);

/// The index of the network interface that has the address; 0 if none has, as for 0.0.0.0.
unsigned interfaceWithAddress(const IpAddress& address);

}  // namespace bandsplit
