#pragma once

#include <chrono>
#include <deque>
#include <future>
#include <map>
#include <optional>

#include "protocol/control/controller.hpp"
#include "server/clients/value_cache.hpp"
#include "server/process/job_thread.hpp"

namespace bandsplit {

class Client;

/// What the clients of all transports share. It feeds subscribers, and keeps the Controller's present in step with the
/// Engine's. It opens no socket and waits for nothing. Control thread only.
class Dispatcher {
public:
    /// All four outlive it.
    Dispatcher(Controller& settings, PresetLibrary& library, Engine& processor, Host& daemon);
    ~Dispatcher();

    Counts counts() const { return values.counts(); }
    /// The present value, whatever the role. Empty for an action, for a band that does not exist, and for a meter that
    /// is not running; asking for a meter runs it for the next few seconds.
    Arguments read(const Target& target) const { return values.read(target); }

    /// Replaces all settings, as one change. Throws Refusal.
    void replaceSettings(Settings settings);
    /// Does what is due, and returns how soon to call it again. Host::wake() asks for an earlier call.
    std::chrono::microseconds tick();

    // The rest is for a Client.

    /// Brings the present up to date. Cheap while the Engine has not moved.
    void catchUp();
    /// Passes on what the Controller has done. Call it after each change.
    void spreadOutcomes();
    /// The Controller's present.
    Frame present() const { return present_; }
    /// Runs the work on another thread. The future is ready when it is done, and holds what it threw.
    std::future<void> workOut(std::function<void()> work);
    /// How much of that is running or waiting.
    std::size_t unfinishedWork() const { return slowWork_ ? slowWork_->unfinished() : 0; }
    /// Whether the Engine has stood still for so long that nothing should wait for it.
    bool audioHasStalled() const;

    Controller& controller;
    PresetLibrary& presets;
    Engine& engine;
    Host& host;
    Metering metering;
    OverloadWatch overload;
    OutputWatch outputs;
    std::string loggedNoiseAdvice;
    Values values{controller, presets, engine, host, metering, overload, outputs};
    ValueCache cache{values};
    std::map<Sender, Client*> clients;
    Sender lastId = 0;
    std::deque<Landing> landings;

private:
    void advance();
    void drainTap();
    void releaseScripts();

    Frame present_ = -1;
    Instant lastMoved_;
    bool tapIsOpen_ = false;
    /// Each script that may still be in use, so that a large one is not freed on this thread.
    std::vector<std::shared_ptr<const void>> scripts_;
    std::optional<JobThread> slowWork_;  // started when it is first needed
};

}  // namespace bandsplit
