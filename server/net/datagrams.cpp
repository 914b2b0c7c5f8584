#include "server/net/datagrams.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>

namespace bandsplit {
namespace {

/// Room for a burst while the control thread is busy. The kernel may grant less.
constexpr int kUdpReceiveBytes = 4 << 20;

struct DatagramHeader {
    sockaddr_storage remote{};
    iovec bytes;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(in6_pktinfo))> control{};
    msghdr header{&remote, sizeof remote, &bytes, 1, control.data(), control.size(), 0};

    DatagramHeader(const char* data, std::size_t size) : bytes{const_cast<char*>(data), size} {}

    sockaddr_in& v4() { return reinterpret_cast<sockaddr_in&>(remote); }
    sockaddr_in6& v6() { return reinterpret_cast<sockaddr_in6&>(remote); }

    template <typename Info>
    void setControl(int level, int type, const Info& info) {
        cmsghdr* entry = CMSG_FIRSTHDR(&header);
        entry->cmsg_len = CMSG_LEN(sizeof info);
        entry->cmsg_level = level;
        entry->cmsg_type = type;
        std::memcpy(CMSG_DATA(entry), &info, sizeof info);
        header.msg_controllen = CMSG_SPACE(sizeof info);
    }
};

}  // namespace

Datagrams::Datagrams(int socket, bool isV4) : socket_(socket), isV4_(isV4) {
    const int on = 1;
    setsockopt(socket, isV4 ? IPPROTO_IP : IPPROTO_IPV6, isV4 ? IP_PKTINFO : IPV6_RECVPKTINFO, &on, sizeof on);
    setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &kUdpReceiveBytes, sizeof kUdpReceiveBytes);
}

std::optional<std::string_view> Datagrams::receive(std::span<char> buffer, DatagramRoute& route) const {
    DatagramHeader datagram(buffer.data(), buffer.size());
    const ssize_t size = recvmsg(socket_, &datagram.header, MSG_DONTWAIT);
    if (size < 0) return std::nullopt;
    route.host = IpAddress::of(reinterpret_cast<const sockaddr&>(datagram.remote));
    route.port = ntohs(isV4_ ? datagram.v4().sin_port : datagram.v6().sin6_port);
    route.local.reset();
    if (const cmsghdr* entry = CMSG_FIRSTHDR(&datagram.header)) {
        IpAddress& local = route.local.emplace(route.host);
        if (isV4_) std::memcpy(&local.bytes[12], CMSG_DATA(entry) + offsetof(in_pktinfo, ipi_spec_dst), 4);
        if (!isV4_) std::memcpy(local.bytes.data(), CMSG_DATA(entry) + offsetof(in6_pktinfo, ipi6_addr), 16);
        route.interface = isV4_ ? 0 : datagram.v6().sin6_scope_id;
    }
    return std::string_view(buffer.data(), size);
}

bool Datagrams::send(std::string_view bytes, const DatagramRoute& route) const {
    DatagramHeader datagram(bytes.data(), bytes.size());
    const IpAddress local = route.local.value_or(IpAddress());
    if (isV4_) {
        datagram.v4() = {AF_INET, htons(route.port)};
        std::memcpy(&datagram.v4().sin_addr, &route.host.bytes[12], 4);
        in_pktinfo info{};
        std::memcpy(&info.ipi_spec_dst, &local.bytes[12], 4);
        datagram.setControl(IPPROTO_IP, IP_PKTINFO, info);
    } else {
        datagram.v6() = {AF_INET6, htons(route.port), 0, {}, route.interface};
        std::memcpy(&datagram.v6().sin6_addr, route.host.bytes.data(), 16);
        in6_pktinfo info{};
        std::memcpy(&info.ipi6_addr, local.bytes.data(), 16);
        datagram.setControl(IPPROTO_IPV6, IPV6_PKTINFO, info);
    }
    if (!route.local) datagram.header.msg_controllen = 0;
    if (sendmsg(socket_, &datagram.header, MSG_DONTWAIT) >= 0) return true;
    if (errno == EAGAIN) return false;
    // The client may have written to a broadcast address, which cannot be a source.
    return !route.local || send(bytes, {route.host, route.port, std::nullopt, route.interface});
}

}  // namespace bandsplit
