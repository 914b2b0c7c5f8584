#pragma once

#include <deque>
#include <map>
#include <optional>

#include "server/control/dispatcher.hpp"
#include "server/control/recording.hpp"
#include "server/control/subscriptions.hpp"

// The inside of the Dispatcher and its Sessions.
namespace bandsplit {

/// A client without a connection loses its subscriptions after this long a silence.
inline constexpr std::chrono::seconds kSubscriptionLapse{60};
inline constexpr std::size_t kMaxLapsingSubscribers = 32;
inline constexpr std::size_t kMaxSavedPresets = 256;
inline constexpr std::size_t kMaxCostlyMessages = 128;

struct Hub;

/// What is kept for one client.
struct Client {
    Client(Hub& owner, Peer& transport);
    ~Client();

    /// Takes one change with the reads and commands that came with it.
    void receive(Bundle bundle);
    void refuse(const Refusal& refusal);
    /// For the actions of Role::host. Throws Refusal or std::invalid_argument.
    void runCommand(const Message& message);
    /// Sends what has become due.
    void serve(Instant now);

    Hub* hub;  // null once that is gone
    Peer& peer;
    Sender id;
    Sender echoFreeId;  // the client that counts this one's changes as its own
    Outbox outbox;
    Subscriptions subscriptions;
    std::optional<Recording> recording;
    Instant lastHeard;
    bool pinned = false;

private:
    void change(std::vector<Message> messages, Timetag time);
    void answerRead(const std::string& address);
};

/// What the clients share. It keeps the Controller's present in step with the Engine's.
struct Hub {
    Hub(Controller& settings, PresetLibrary& library, Engine& processor, Host& daemon);
    ~Hub();

    /// Brings the present up to date. Cheap while the Engine has not moved.
    void catchUp();
    /// Passes on what the Controller has done. Call it after each change.
    void spreadOutcomes();
    std::chrono::microseconds tick();
    /// Whether the Engine has stood still for so long that nothing should wait for it.
    bool audioHasStalled() const;

    Controller& controller;
    PresetLibrary& presets;
    Engine& engine;
    Host& host;
    Metering metering;
    Values values{controller, presets, engine, host, metering};
    ValueCache cache{values};
    std::map<Sender, Client*> clients;
    Sender lastId = 0;
    std::size_t recordings = 0;  // at least as many as are running
    std::deque<Landing> landings;

private:
    void advance();
    void drainTap();

    Frame present_ = -1;
    Instant lastMoved_;
    bool tapIsOpen_ = false;
};

}  // namespace bandsplit
