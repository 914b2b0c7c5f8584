#include "server/audio/designer.hpp"

#include <malloc.h>

#include <utility>

#include "server/process/log.hpp"

namespace bandsplit {

void Designer::submit(Score score) {
    const std::lock_guard lock(mutex_);
    if (!std::exchange(waiting_, std::move(score))) thread_.post([this] { designNewest(); });
}

void Designer::designNewest() {
    std::unique_lock lock(mutex_);
    const Score score = *std::exchange(waiting_, std::nullopt);
    isDesigning_ = true;
    lock.unlock();
    std::shared_ptr<const Settings> stillPlaying;
    try {
        engine_.submit(score);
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
