#include "server/net/announcement.hpp"

#include <ifaddrs.h>
#include <net/if.h>
#include <sys/socket.h>

#include "protocol/text/encoding.hpp"

namespace bandsplit {
namespace {

/// That of a DNS label.
constexpr std::size_t kMaxServiceNameBytes = 63;

bool isOnLoopback(const IpAddress& address) {
    return address.isLocalhost() || (address.isV4() && address.text().starts_with("127."));
}

/// D-Bus aborts a program that gives it text which is not UTF-8.
std::string serviceNameFrom(const std::string& text) {
    std::string name = decodeText(text);
    if (name.size() <= kMaxServiceNameBytes) return name;
    std::size_t size = kMaxServiceNameBytes;
    while ((static_cast<unsigned char>(name[size]) & 0xC0U) == 0x80U) --size;  // back to the start of a character
    return name.substr(0, size);
}

}  // namespace

Announcement announcementFor(const NetworkOptions& network, const std::string& daemonName,
                             const std::string& hostName) {
    Announcement announcement{
        serviceNameFrom(daemonName + " on " + hostName.substr(0, hostName.find('.'))), network.bind, {}};
    if (isOnLoopback(network.bind)) return announcement;
    if (network.httpPort) announcement.services.push_back({"_oscjson._tcp", *network.httpPort});
    if (network.oscPort) announcement.services.push_back({"_osc._udp", *network.oscPort});
    return announcement;
}

unsigned interfaceWithAddress(const IpAddress& address) {
    ifaddrs* interfaces = nullptr;
    if (getifaddrs(&interfaces) != 0) return 0;
    unsigned index = 0;
    for (const ifaddrs* entry = interfaces; entry != nullptr && index == 0; entry = entry->ifa_next) {
        const sockaddr* own = entry->ifa_addr;
        const bool isIp = own != nullptr && (own->sa_family == AF_INET || own->sa_family == AF_INET6);
        if (isIp && IpAddress::of(*own) == address) index = if_nametoindex(entry->ifa_name);
    }
    freeifaddrs(interfaces);
    return index;
}

}  // namespace bandsplit
