#pragma once

#include <chrono>
#include <ctime>
#include <functional>
#include <memory>

namespace bandsplit {

/// Gives a function that says whether this thread has since used so much processor time. Time in which it was kept
/// from running does not count. For `seconds` = 0 there is no limit, and the function is null.
inline std::function<bool()> timeBudget(double seconds) {
    if (seconds == 0) return nullptr;
    const auto threadSeconds = [] {
        timespec time{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
        return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
    };
    // That clock takes a system call to read, so it is left alone for the first tenth, which most work stays within.
    using Clock = std::chrono::steady_clock;
    return [=, from = Clock::now() + std::chrono::duration<double>(seconds / 10), end = std::make_shared<double>(0)] {
        if (Clock::now() < from) return false;
        if (*end == 0) *end = threadSeconds() + 0.9 * seconds;
        return threadSeconds() > *end;
    };
}

}  // namespace bandsplit
