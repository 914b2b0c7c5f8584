#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace bandsplit {

/// One line on stderr that shows how far long work has come. It appears only on a terminal, and is wiped at the end.
class Progress {
public:
    /// A `total` of 0 means unknown.
    Progress(std::string label, std::uint64_t total);
    ~Progress() { wipe(); }
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    /// Cheap enough for every block.
    void advance(std::uint64_t amount);
    /// Call it before printing anything else.
    void wipe();

private:
    using Clock = std::chrono::steady_clock;

    std::string label_;
    std::uint64_t total_;
    std::uint64_t done_ = 0;
    bool onTerminal_;
    bool shown_ = false;
    Clock::time_point start_ = Clock::now();
    Clock::time_point lastDrawn_ = start_;
};

}  // namespace bandsplit
