#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "engine/dsp/aligned_buffer.hpp"

namespace bandsplit {

/// The newest samples of one signal, always in one piece of memory. It starts as silence.
class History {
public:
    explicit History(std::size_t capacity) : capacity_(alignedCount<float>(capacity)), samples_(2 * capacity_) {}

    std::size_t capacity() const { return capacity_; }
    /// How many samples have been pushed.
    std::uint64_t total() const { return total_ - hidden_; }
    /// Makes it read as it did `count` samples ago, until hideNewest(0). That takes as much of its capacity.
    void hideNewest(std::size_t count) { hidden_ = count; }

    /// The `count` samples that end `age` samples before the newest does, oldest first. count + age <= capacity().
    std::span<const float> latest(std::size_t count, std::size_t age = 0) const {
        return {samples_.data() + next_ + capacity_ - hidden_ - age - count, count};
    }

    void silence() { std::fill(samples_.begin(), samples_.end(), 0.0F); }

    void push(std::span<const float> samples) {
        total_ += samples.size();
        while (!samples.empty()) {
            const std::size_t count = std::min(samples.size(), capacity_ - next_);
            // Each sample is stored twice, a capacity apart, so that no read wraps.
            std::copy_n(samples.data(), count, samples_.data() + next_);
            std::copy_n(samples.data(), count, samples_.data() + next_ + capacity_);
            next_ = next_ + count == capacity_ ? 0 : next_ + count;
            samples = samples.subspan(count);
        }
    }

private:
    std::size_t capacity_;
    AlignedBuffer<float> samples_;
    std::size_t next_ = 0;
    std::size_t hidden_ = 0;
    std::uint64_t total_ = 0;
};

}  // namespace bandsplit
