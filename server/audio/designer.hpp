#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <optional>

#include "engine/engine.hpp"
#include "server/process/job_thread.hpp"

namespace bandsplit {

/// The thread that designs filters. Of the scores that wait for it, only the newest is designed.
class Designer {
public:
    /// Called on the designer's thread after each score. If that could not be designed, it gets the settings that are
    /// still playing.
    using OnDone = std::function<void(std::shared_ptr<const Settings> stillPlaying)>;

    /// `engine` outlives it.
    Designer(Engine& engine, OnDone onDone) : engine_(engine), onDone_(std::move(onDone)) {}

    void submit(Score score);
    /// Frees what the audio thread has finished with, and returns spare memory to the system.
    void tidy();
    /// Whether every score has been handed to the Engine.
    bool isIdle() const;

private:
    void designNewest();

    Engine& engine_;
    OnDone onDone_;
    mutable std::mutex mutex_;
    std::optional<Score> waiting_;
    bool isDesigning_ = false;
    std::shared_ptr<const Settings> lastDesigned_;
    std::chrono::steady_clock::time_point restsUntil_;
    JobThread thread_{"design"};
};

}  // namespace bandsplit
