#include "server/audio/frame_clock.hpp"

#include <cmath>

namespace bandsplit {
namespace {

constexpr double kClockWindowSeconds = 0.1;
constexpr int kFewestCyclesInWindow = 4;

Timetag earlierTimetag(Timetag a, Timetag b) { return secondsBetween(a, b) < 0 ? b : a; }

}  // namespace

void FrameClock::noteCycle(Frame frame, Timetag start, double rateHz) {
    const Timetag zero = start - static_cast<Timetag>(static_cast<double>(frame) / rateHz * 0x1p32);
    const bool startsOver = rateHz_.exchange(rateHz) != rateHz || cyclesInWindow_ == 0;
    const bool windowIsOver = cyclesInWindow_ >= kFewestCyclesInWindow &&
                              std::abs(secondsBetween(windowStart_, start)) >= kClockWindowSeconds;
    timeOfZero_ = startsOver ? zero : earlierTimetag(zero, windowIsOver ? earliestInWindow_ : timeOfZero_.load());
    if (startsOver || windowIsOver) {
        windowStart_ = start;
        earliestInWindow_ = zero;
        cyclesInWindow_ = 0;
    }
    earliestInWindow_ = earlierTimetag(earliestInWindow_, zero);
    ++cyclesInWindow_;
}

Frame FrameClock::frameAt(Timetag time) const { return std::llround(secondsBetween(timeOfZero_, time) * rateHz_); }

}  // namespace bandsplit
