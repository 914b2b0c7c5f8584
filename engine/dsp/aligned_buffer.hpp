#pragma once

#include <cstddef>
#include <new>
#include <vector>

#include "engine/dsp/complex.hpp"
#include "engine/support/rounding.hpp"

namespace bandsplit {

/// One cache line, and the widest vector. FFTs need their arrays to start on it.
inline constexpr std::size_t kAlignmentBytes = 64;

template <typename T>
struct AlignedAllocator {
    using value_type = T;

    AlignedAllocator() = default;
    template <typename U>
    explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

    T* allocate(std::size_t count) {
        return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t{kAlignmentBytes}));
    }
    void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, std::align_val_t{kAlignmentBytes}); }
    bool operator==(const AlignedAllocator&) const = default;
};

template <typename T>
using AlignedBuffer = std::vector<T, AlignedAllocator<T>>;

/// The least count from `count` up after which the next element is aligned again.
template <typename T>
constexpr std::size_t alignedCount(std::size_t count) {
    constexpr std::size_t step = kAlignmentBytes / sizeof(T);
    return divideRoundingUp(count, step) * step;
}

}  // namespace bandsplit
