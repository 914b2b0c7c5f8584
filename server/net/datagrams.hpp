#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "server/net/access.hpp"

namespace bandsplit {

/// The most that UDP carries over IPv4.
inline constexpr std::size_t kMaxDatagramBytes = 65507;

/// The two ends of an exchange over UDP.
struct DatagramRoute {
    IpAddress host;
    std::uint16_t port = 0;
    /// The address that the client wrote to. On a machine with several, a reply from another one would be ignored.
    std::optional<IpAddress> local;
    std::uint32_t interface = 0;  // for a link-local IPv6 host
};

/// Sends and receives on a bound UDP socket, which it does not own. Nothing blocks.
class Datagrams {
public:
    Datagrams(int socket, bool isV4);

    /// The bytes are in `buffer`. Nothing if none has come.
    std::optional<std::string_view> receive(std::span<char> buffer, DatagramRoute& route) const;
    /// False if the socket has no room just now. Other failures count as sent, as a loss on the way would.
    bool send(std::string_view bytes, const DatagramRoute& route) const;

private:
    int socket_;
    bool isV4_;
};

}  // namespace bandsplit
