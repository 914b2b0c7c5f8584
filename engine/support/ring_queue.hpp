#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

namespace bandsplit {

/// A wait-free queue from one thread to one other.
template <typename T, std::size_t Capacity>
class RingQueue {
public:
    /// Drops the value if the queue is full.
    void push(const T& value) {
        const std::size_t at = pushed_.load(std::memory_order_relaxed);
        if (at - popped_.load(std::memory_order_acquire) == Capacity) return;
        values_[at % Capacity] = value;
        pushed_.store(at + 1, std::memory_order_release);
    }

    std::optional<T> pop() {
        const std::size_t at = popped_.load(std::memory_order_relaxed);
        if (at == pushed_.load(std::memory_order_acquire)) return std::nullopt;
        const T value = values_[at % Capacity];
        popped_.store(at + 1, std::memory_order_release);
        return value;
    }

private:
    std::array<T, Capacity> values_{};
    std::atomic<std::size_t> pushed_{0};
    std::atomic<std::size_t> popped_{0};
};

}  // namespace bandsplit
