#include "clients/cli/files/progress.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace bandsplit {

Progress::Progress(std::string label, std::uint64_t total)
    : label_(std::move(label)), total_(total), onTerminal_(isatty(STDERR_FILENO) != 0) {}

void Progress::advance(std::uint64_t amount) {
    done_ += amount;
    if (!onTerminal_ || done_ == 0) return;
    const Clock::time_point now = Clock::now();
    if (now - lastDrawn_ < std::chrono::milliseconds(200)) return;
    lastDrawn_ = now;
    shown_ = true;
    const double seconds = std::chrono::duration<double>(now - start_).count();
    if (total_ == 0) {
        std::fprintf(stderr, "\r%s: %.0f s so far\033[K", label_.c_str(), seconds);
        return;
    }
    const double share = std::min(1.0, static_cast<double>(done_) / static_cast<double>(total_));
    std::fprintf(stderr, "\r%s: %3.0f%%, %.0f s left\033[K", label_.c_str(), 100 * share, seconds / share - seconds);
}

void Progress::wipe() {
    if (shown_) std::fputs("\r\033[K", stderr);
    shown_ = false;
}

}  // namespace bandsplit
