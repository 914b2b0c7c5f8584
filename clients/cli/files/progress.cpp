#include "clients/cli/files/progress.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <mutex>
#include <utility>

namespace bandsplit {
namespace {

std::mutex stderrMutex;
bool progressIsShown = false;

void wipeProgress() {
    if (std::exchange(progressIsShown, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace

void printNote(const std::string& text) {
    const std::lock_guard lock(stderrMutex);
    wipeProgress();
    std::fprintf(stderr, "bandsplit: %s\n", text.c_str());
}

void printWarning(const std::string& text) { printNote("warning: " + text); }

Progress::Progress(std::string label, std::uint64_t total)
    : label_(std::move(label)), total_(total), onTerminal_(isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
    const std::lock_guard lock(stderrMutex);
    wipeProgress();
}

void Progress::advance(std::uint64_t amount) {
    if (!onTerminal_) return;
    const std::lock_guard lock(stderrMutex);
    done_ += amount;
    const Clock::time_point now = Clock::now();
    if (done_ == 0 || now - lastDrawn_ < std::chrono::milliseconds(200)) return;
    lastDrawn_ = now;
    progressIsShown = true;
    const double seconds = std::chrono::duration<double>(now - start_).count();
    if (total_ == 0) {
        std::fprintf(stderr, "\r%s: %.0f s so far\033[K", label_.c_str(), seconds);
        return;
    }
    const double share = std::min(1.0, static_cast<double>(done_) / static_cast<double>(total_));
    std::fprintf(stderr, "\r%s: %3.0f%%, %.0f s left\033[K", label_.c_str(), 100 * share, seconds / share - seconds);
}

}  // namespace bandsplit
