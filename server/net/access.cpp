#include "server/net/access.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <stdexcept>

namespace bandsplit {
namespace {

constexpr std::size_t kV4Offset = 12;
constexpr IpAddress kAnyV4{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF}};

bool sharePrefix(const IpAddress& a, const IpAddress& b, std::size_t bits) {
    const std::size_t whole = bits / 8;
    if (!std::equal(a.bytes.begin(), a.bytes.begin() + whole, b.bytes.begin())) return false;
    return bits % 8 == 0 || (a.bytes[whole] ^ b.bytes[whole]) >> (8 - bits % 8) == 0;
}

}  // namespace

IpAddress IpAddress::parse(std::string_view text) {
    const std::string terminated(text);
    IpAddress address = kAnyV4;
    if (inet_pton(AF_INET, terminated.c_str(), &address.bytes[kV4Offset]) == 1) return address;
    if (inet_pton(AF_INET6, terminated.c_str(), address.bytes.data()) == 1) return address;
    throw std::invalid_argument("'" + terminated + "' is not an IPv4 or IPv6 address");
}

IpAddress IpAddress::of(const sockaddr& address) {
    IpAddress result = kAnyV4;
    if (address.sa_family == AF_INET) {
        std::memcpy(&result.bytes[kV4Offset], &reinterpret_cast<const sockaddr_in&>(address).sin_addr, 4);
    } else {
        std::memcpy(result.bytes.data(), &reinterpret_cast<const sockaddr_in6&>(address).sin6_addr, 16);
    }
    return result;
}

bool IpAddress::isV4() const { return sharePrefix(*this, kAnyV4, 8 * kV4Offset); }

bool IpAddress::isLocalhost() const {
    static const IpAddress v4 = parse("127.0.0.1");
    static const IpAddress v6 = parse("::1");
    return *this == v4 || *this == v6;
}

std::string IpAddress::text() const {
    std::array<char, INET6_ADDRSTRLEN> text{};
    inet_ntop(isV4() ? AF_INET : AF_INET6, &bytes[isV4() ? kV4Offset : 0], text.data(), text.size());
    return text.data();
}

AccessPolicy::AccessPolicy(const std::vector<std::string>& networks) {
    for (const std::string& network : networks) {
        const std::size_t slash = network.find('/');
        const IpAddress address = IpAddress::parse(network.substr(0, slash));
        const std::size_t width = network.find(':') == std::string::npos ? 32 : 128;
        std::size_t bits = width;
        if (slash != std::string::npos) {
            const char* end = network.data() + network.size();
            const auto [stop, error] = std::from_chars(network.data() + slash + 1, end, bits);
            if (error != std::errc() || stop != end || bits > width) {
                throw std::invalid_argument("'" + network + "' needs a prefix length from 0 to " +
                                            std::to_string(width));
            }
        }
        networks_.push_back({address, bits + 128 - width});
    }
}

bool AccessPolicy::allows(const IpAddress& source) const {
    return source.isLocalhost() || std::ranges::any_of(networks_, [&](const Network& network) {
               // ::/0 opens IPv6 only.
               return network.address.isV4() == source.isV4() &&
                      sharePrefix(network.address, source, network.prefixBits);
           });
}

}  // namespace bandsplit
