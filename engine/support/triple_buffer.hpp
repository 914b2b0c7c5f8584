#pragma once

#include <array>
#include <atomic>

namespace bandsplit {

/// Hands the newest value from one thread to another, wait-free for both. The reader never changes or destroys one.
template <typename T>
class TripleBuffer {
public:
    // The writer.
    T& draft() { return slots_[draft_]; }
    void publish() { draft_ = spare_.exchange(draft_ | kFresh, std::memory_order_acq_rel) & kIndex; }
    /// Empties every slot but the reader's and one that it has yet to take.
    void clearStale() {
        draft() = T();
        unsigned spare = spare_.load(std::memory_order_relaxed);
        if ((spare & kFresh) == 0 && spare_.compare_exchange_strong(spare, draft_, std::memory_order_acq_rel)) {
            draft_ = spare;
            draft() = T();
        }
    }

    // The reader. The reference holds until its next call.
    const T& newest() {
        if ((spare_.load(std::memory_order_relaxed) & kFresh) != 0) {
            taken_ = spare_.exchange(taken_, std::memory_order_acq_rel) & kIndex;
        }
        return slots_[taken_];
    }

private:
    static constexpr unsigned kIndex = 3;
    static constexpr unsigned kFresh = 4;

    std::array<T, 3> slots_{};
    unsigned draft_ = 0;
    std::atomic<unsigned> spare_{1};
    unsigned taken_ = 2;
};

}  // namespace bandsplit
