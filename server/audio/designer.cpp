#include "server/audio/designer.hpp"

#include <malloc.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "server/process/log.hpp"

namespace bandsplit {
namespace {

/// In minimum or mixed phase each step of a fader is a long design. Resting for this many times as long as the last one
/// took keeps a flood of them to a seventh of a core, and a change still waits for no longer than this.
constexpr int kRestOverWork = 6;
constexpr std::chrono::milliseconds kLongestRest{12};

}  // namespace

void Designer::submit(Score score) {
    const std::lock_guard lock(mutex_);
    if (!std::exchange(waiting_, std::move(score))) thread_.post([this] { designNewest(); });
}

void Designer::designNewest() {
    std::this_thread::sleep_until(restsUntil_);
    const auto start = std::chrono::steady_clock::now();
    std::unique_lock lock(mutex_);
    const Score score = *std::exchange(waiting_, std::nullopt);
    isDesigning_ = true;
    lock.unlock();
    std::shared_ptr<const Settings> stillPlaying;
    try {
        engine_.submit(score, [this] {
            const std::lock_guard waitingLock(mutex_);
            return waiting_.has_value();
        });
        const auto end = std::chrono::steady_clock::now();
        if (score.cues.front().settings->response.phase != Phase::linear)
            restsUntil_ = end + std::min<std::chrono::nanoseconds>(kRestOverWork * (end - start), kLongestRest);
        lastDesigned_ = score.cues.front().settings;
    } catch (const std::exception& error) {
        logLimited(LogLevel::error,
                   std::string("cannot design the filters, so the old settings stay: ") + error.what());
        stillPlaying = lastDesigned_;
    }
    lock.lock();
    isDesigning_ = false;
    lock.unlock();
    onDone_(stillPlaying);
}

void Designer::tidy() {
    thread_.post([this] {
        engine_.releaseRetired();
#ifdef __GLIBC__
        malloc_trim(0);
#endif
    });
}

bool Designer::isIdle() const {
    const std::lock_guard lock(mutex_);
    return !waiting_ && !isDesigning_;
}

}  // namespace bandsplit
