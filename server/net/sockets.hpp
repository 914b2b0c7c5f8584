#pragma once

// Boost 1.74's Asio needs <utility> first.
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <functional>
#include <string>

#include "server/net/endpoint.hpp"
#include "server/process/log.hpp"

// What the endpoints share of Asio. It is slow to compile, so few files include this.
namespace bandsplit {

/// "127.0.0.1:7770" or "[::1]:7770".
inline std::string hostAndPort(const IpAddress& host, std::uint16_t port) {
    return (host.isV4() ? host.text() : "[" + host.text() + "]") + ":" + std::to_string(port);
}

/// Opens a UDP socket or a TCP acceptor and binds it. Throws std::runtime_error, naming the flag that chooses the port.
template <typename Socket>
void bindSocket(Socket& socket, const IpAddress& host, std::uint16_t port, const std::string& flag) {
    constexpr bool isTcp = std::is_same_v<Socket, boost::asio::ip::tcp::acceptor>;
    try {
        const typename Socket::endpoint_type local(boost::asio::ip::make_address(host.text()), port);
        socket.open(local.protocol());
        if (!host.isV4()) socket.set_option(boost::asio::ip::v6_only(false));
        // On UDP this would let two daemons share the port.
        if constexpr (isTcp) socket.set_option(boost::asio::socket_base::reuse_address(true));
        socket.bind(local);
        if constexpr (isTcp) socket.listen();
    } catch (const boost::system::system_error& error) {
        const bool taken = error.code() == boost::asio::error::address_in_use;
        throw std::runtime_error(std::string("cannot listen on ") + (isTcp ? "TCP " : "UDP ") +
                                 hostAndPort(host, port) + ": " + error.code().message() +
                                 (taken ? "; choose another " + flag : ""));
    }
}

/// Accepts TCP connections from the sources that are allowed, and closes the others without a word.
class Listener {
public:
    /// The slot is null if there are too many connections: say so, and close. `peer` is the source's host and port.
    using Handler = std::function<void(boost::asio::ip::tcp::socket, ConnectionLimit::Slot, const std::string& peer)>;

    Listener(const EndpointContext& context, std::uint16_t port, const std::string& flag, Handler handler)
        : access_(context.options.access), acceptor_(context.io), pause_(context.io), handler_(std::move(handler)) {
        bindSocket(acceptor_, context.options.bind, port, flag);
        accept();
    }

private:
    void accept() {
        acceptor_.async_accept(source_, [this](boost::system::error_code error, boost::asio::ip::tcp::socket socket) {
            if (error) return acceptLater(error.message());
            const IpAddress host = IpAddress::of(*source_.data());
            if (access_.allows(host)) {
                std::ignore = socket.set_option(boost::asio::ip::tcp::no_delay(true), error);
                std::ignore = socket.set_option(boost::asio::socket_base::keep_alive(true), error);
                handler_(std::move(socket), limit_.admit(), hostAndPort(host, source_.port()));
            } else {
                logLimited(LogLevel::warning, "ignored " + host.text() + ", which --allow does not cover");
            }
            accept();
        });
    }

    /// Out of descriptors, trying again at once would spin.
    void acceptLater(const std::string& cause) {
        logLimited(LogLevel::warning, "cannot accept a connection: " + cause);
        pause_.expires_after(std::chrono::milliseconds(100));
        pause_.async_wait([this](boost::system::error_code) { accept(); });
    }

    const AccessPolicy& access_;
    ConnectionLimit limit_;
    boost::asio::ip::tcp::acceptor acceptor_;
    boost::asio::ip::tcp::endpoint source_;
    boost::asio::steady_timer pause_;
    Handler handler_;
};

}  // namespace bandsplit
