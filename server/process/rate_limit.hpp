#pragma once

#include <algorithm>

#include "server/process/clock.hpp"

namespace bandsplit {

/// A token bucket: `burst` events at once, and `perSecond` in the long run.
class RateLimit {
public:
    RateLimit(double burst, double perSecond) : burst_(burst), perSecond_(perSecond), tokens_(burst) {}

    bool admits(Instant now) {
        tokens_ = std::min(burst_, tokens_ + Seconds(now - last_).count() * perSecond_);
        last_ = now;
        if (tokens_ < 1) return false;
        tokens_ -= 1;
        return true;
    }

private:
    double burst_;
    double perSecond_;
    double tokens_;
    Instant last_;
};

}  // namespace bandsplit
