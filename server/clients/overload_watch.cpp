#include "server/clients/overload_watch.hpp"

#include <algorithm>
#include <utility>

#include "server/process/log.hpp"

namespace bandsplit {
namespace {

/// A second is bad if at least this many of its callbacks were late, and at least this share of them.
constexpr std::uint64_t kFewestLate = 3;
constexpr double kMinLateShare = 0.005;
constexpr int kSecondsToBeSure = 2;

}  // namespace

void OverloadWatch::review(const AudioStatus& status, const Controller& controller, Instant now) {
    if (now - countedAt_ < std::chrono::seconds(1)) return;
    countedAt_ = now;
    const CallbackCounts before = std::exchange(counted_, status.callbacks);
    const std::uint64_t all = counted_.all - before.all;
    const std::uint64_t late = counted_.late - before.late;
    const bool isBad = late > 0 && late >= std::min(kFewestLate, all) &&
                       static_cast<double>(late) >= kMinLateShare * static_cast<double>(all);
    badSeconds_ = isBad ? badSeconds_ + 1 : 0;
    goodSeconds_ = isBad ? 0 : goodSeconds_ + 1;
    if (goodSeconds_ >= kSecondsToBeSure && !text_.empty()) {
        text_.clear();
        logLine(LogLevel::info, "the audio callbacks are on time again");
    }
    if (badSeconds_ < kSecondsToBeSure || status.period == 0) return;
    const std::string text = "the audio callbacks run too long for a period of " + std::to_string(status.period) +
                             ": " + adviceOnLoad(*controller.settings(), {controller.format(), status.period});
    if (std::exchange(text_, text) != text) logLine(LogLevel::warning, text_);
}

}  // namespace bandsplit
