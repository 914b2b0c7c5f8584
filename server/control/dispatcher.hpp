#pragma once

#include <chrono>
#include <cstddef>
#include <memory>
#include <string_view>

#include "protocol/controller.hpp"
#include "protocol/parameters/parameter.hpp"
#include "server/control/peer.hpp"

namespace bandsplit {

class Engine;
class Host;

/// Where all transports meet: it answers messages, feeds subscribers, and keeps the Controller in step with the
/// Engine. It opens no socket and waits for nothing. Control thread only.
class Dispatcher {
public:
    /// All four outlive it.
    Dispatcher(Controller& controller, PresetLibrary& presets, Engine& engine, Host& host);
    ~Dispatcher();

    std::size_t bands() const;
    /// The present value, whatever the role. Empty for an action, for a band that does not exist, and for a meter that
    /// is not running; asking for a meter runs it for the next few seconds.
    Arguments read(const Target& target);

    /// Replaces all settings, as one change. Throws Refusal.
    void replaceSettings(Settings settings);
    /// Does what is due, and returns how soon to call it again. Host::wake() asks for an earlier call.
    std::chrono::microseconds tick();

private:
    friend class Session;
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

/// One client's dealings with the Dispatcher. Bad input never throws: the peer gets /error. A session may outlive the
/// Dispatcher only to be destroyed.
class Session {
public:
    /// `peer` outlives it.
    Session(Dispatcher& dispatcher, Peer& peer);
    ~Session();
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;

    /// One OSC message or bundle.
    void receivePacket(std::string_view bytes);
    /// One line of the text format.
    void receiveLine(std::string_view line);
    /// Answers with /error, in order with the other replies.
    void refuse(const Refusal& refusal);

    /// As /subscribe and /unsubscribe at the default rate: the present value comes first, then each change but the
    /// client's own. A branch stands for all below it, and a band that does not exist yet may be named.
    void listen(std::string_view address);
    void ignore(std::string_view address);
    /// Subscribes to every setting, for good.
    void pinFeedback();
    /// Changes made here count as those of `other`, which then gets no echo of them.
    void speakFor(const Session& other);

    /// Whether a reply is still being waited for, such as /synced.
    bool owesReplies() const;
    bool isSubscribed() const;

private:
    struct Link;
    std::unique_ptr<Link> link_;
};

}  // namespace bandsplit
