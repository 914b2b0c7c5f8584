#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace bandsplit::test {

/// Each fuzzer defines it. An exception that leaves it counts as a crash.
void fuzzOne(std::string_view bytes);

inline void require(bool holds, const char* promise) {
    if (holds) return;
    std::fprintf(stderr, "broken promise: %s\n", promise);
    std::abort();
}

}  // namespace bandsplit::test

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    bandsplit::test::fuzzOne({reinterpret_cast<const char*>(data), size});
    return 0;
}
