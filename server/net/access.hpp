#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct sockaddr;

namespace bandsplit {

/// An IPv6 address, or an IPv4 one as ::ffff:a.b.c.d.
struct IpAddress {
    std::array<std::uint8_t, 16> bytes{};

    /// Numeric forms only. Throws std::invalid_argument.
    static IpAddress parse(std::string_view text);
    /// From an Asio endpoint: `IpAddress::of(*endpoint.data())`.
    static IpAddress of(const sockaddr& address);

    bool isV4() const;
    /// 127.0.0.1 or ::1.
    bool isLocalhost() const;
    std::string text() const;
    bool operator==(const IpAddress&) const = default;
};

/// Who may connect: 127.0.0.1, ::1 and the networks of --allow. Anyone else gets no reply at all.
class AccessPolicy {
public:
    /// Each is an address, or one with a prefix length such as 192.168.1.0/24. Throws std::invalid_argument.
    explicit AccessPolicy(const std::vector<std::string>& networks);

    bool allows(const IpAddress& source) const;

private:
    struct Network {
        IpAddress address;
        std::size_t prefixBits;
    };
    std::vector<Network> networks_;
};

inline constexpr std::size_t kMaxConnections = 256;

/// Counts the open connections of one endpoint.
class ConnectionLimit {
public:
    /// A connection keeps its slot for as long as it lives. A slot may outlive the limit.
    using Slot = std::shared_ptr<const void>;

    /// Null when kMaxConnections are taken.
    Slot admit() const { return taken() < kMaxConnections ? slots_ : nullptr; }
    std::size_t taken() const { return static_cast<std::size_t>(slots_.use_count()) - 1; }

private:
    Slot slots_ = std::make_shared<char>();
};

}  // namespace bandsplit
