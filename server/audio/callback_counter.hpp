#pragma once

#include <atomic>
#include <cstdint>

namespace bandsplit {

struct CallbackCounts {
    std::uint64_t all = 0;
    std::uint64_t late = 0;
};

/// Counts the audio callbacks, and those that left the other clients next to nothing of their period.
class CallbackCounter {
public:
    static constexpr double kLateShareOfPeriod = 0.9;

    void countOnAudioThread(double seconds, double periodSeconds) {
        all_.fetch_add(1, std::memory_order_relaxed);
        if (seconds > kLateShareOfPeriod * periodSeconds) late_.fetch_add(1, std::memory_order_relaxed);
    }

    CallbackCounts counts() const {
        return {all_.load(std::memory_order_relaxed), late_.load(std::memory_order_relaxed)};
    }

private:
    std::atomic<std::uint64_t> all_{0};
    std::atomic<std::uint64_t> late_{0};
};

}  // namespace bandsplit
