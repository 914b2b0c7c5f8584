#pragma once

#include <cstdint>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace bandsplit {

/// While one lives, this thread treats denormal numbers as zero, so that a decay into silence costs nothing extra.
class FlushDenormals {
public:
    FlushDenormals() : saved_(readMode()) { writeMode(saved_ | kFlushBits); }
    ~FlushDenormals() { writeMode(saved_); }
    FlushDenormals(const FlushDenormals&) = delete;
    FlushDenormals& operator=(const FlushDenormals&) = delete;

private:
#if defined(__SSE__)
    static constexpr std::uint64_t kFlushBits = 0x8040;  // MXCSR: flush to zero, denormals are zero
    static std::uint64_t readMode() { return _mm_getcsr(); }
    static void writeMode(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
    static constexpr std::uint64_t kFlushBits = 1U << 24U;  // FPCR.FZ
    static std::uint64_t readMode() {
        std::uint64_t mode = 0;
        asm volatile("mrs %0, fpcr" : "=r"(mode));
        return mode;
    }
    static void writeMode(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
#error "FlushDenormals does not know this processor"
#endif

    std::uint64_t saved_;
};

}  // namespace bandsplit
