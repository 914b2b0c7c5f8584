#pragma once

#include <cstddef>

namespace bandsplit::test {

/// While one lives, it counts what its thread does that an audio thread may not: also inside libraries.
class RealtimeGuard {
public:
    RealtimeGuard();
    ~RealtimeGuard();
    RealtimeGuard(const RealtimeGuard&) = delete;
    RealtimeGuard& operator=(const RealtimeGuard&) = delete;

    std::size_t allocations = 0;
    std::size_t frees = 0;
    std::size_t locks = 0;

    std::size_t offences() const { return allocations + frees + locks; }
};

}  // namespace bandsplit::test
