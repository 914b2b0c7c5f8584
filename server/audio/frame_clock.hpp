#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdint>

#include "engine/settings.hpp"
#include "protocol/osc/packet.hpp"

namespace bandsplit {

/// Relates the Engine's frames to JACK's and to the wall clock, by way of the driver's clock. With JACK that is the
/// server's smoothed time of each cycle, so the moment at which our thread happens to wake does not matter.
/// Wait-free, for any thread.
class FrameClock {
public:
    /// The cycle that starts with `frame` began at this time on the driver's clock.
    void noteCycle(Frame frame, double driverSeconds, double rateHz) {
        frameZeroSeconds_.store(driverSeconds - static_cast<double>(frame) / rateHz, std::memory_order_relaxed);
        rateHz_.store(rateHz, std::memory_order_relaxed);
    }
    void noteJackFrame(Frame frame, std::uint32_t jackFrame) {
        jackFrameOfZero_.store(jackFrame - static_cast<std::uint32_t>(frame), std::memory_order_relaxed);
    }
    /// The two clocks were read at the same moment.
    void noteWallClock(Timetag wall, double driverSeconds) {
        driverZero_ = wall - static_cast<Timetag>(std::llround(driverSeconds * 0x1p32));
    }

    /// Never before frame 0.
    Frame frameAt(Timetag time) const {
        return std::max<Frame>(0, std::llround((secondsBetween(driverZero_, time) - frameZeroSeconds_) * rateHz_));
    }
    std::uint32_t jackFrameOf(Frame frame) const { return jackFrameOfZero_ + static_cast<std::uint32_t>(frame); }

private:
    std::atomic<double> frameZeroSeconds_{0};
    std::atomic<double> rateHz_{kReferenceRateHz};
    std::atomic<std::uint32_t> jackFrameOfZero_{0};
    std::atomic<Timetag> driverZero_{timetagAt(std::chrono::system_clock::now())};
};

}  // namespace bandsplit
