#pragma once

#include <chrono>
#include <cstdint>
#include <string>

// What the file commands write to stderr. Any thread may use it.
namespace bandsplit {

/// Prints "bandsplit: " and the text as one line, clear of the progress line.
void printNote(const std::string& text);
void printWarning(const std::string& text);

/// One line that shows how far long work has come. It appears only on a terminal, and is wiped at the end.
class Progress {
public:
    /// A `total` of 0 means unknown.
    Progress(std::string label, std::uint64_t total);
    ~Progress();
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;

    /// Cheap enough for every block.
    void advance(std::uint64_t amount);

private:
    using Clock = std::chrono::steady_clock;

    std::string label_;
    std::uint64_t total_;
    std::uint64_t done_ = 0;
    bool onTerminal_;
    Clock::time_point start_ = Clock::now();
    Clock::time_point lastDrawn_ = start_;
};

}  // namespace bandsplit
