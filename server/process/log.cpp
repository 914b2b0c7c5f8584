#include "server/process/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include <array>
#include <cstdlib>
#include <mutex>
#include <thread>

#include "server/process/rate_limit.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kMaxLogLineBytes = 1000;
constexpr std::size_t kQueuedLogLines = 256;

struct DaemonLog {
    // A thread of its own writes, so that a full pipe or a paused terminal stops nothing else.
    std::shared_ptr<spdlog::details::thread_pool> writer =
        std::make_shared<spdlog::details::thread_pool>(kQueuedLogLines, 1);
    std::shared_ptr<spdlog::async_logger> logger =
        std::make_shared<spdlog::async_logger>("bandsplitd", std::make_shared<spdlog::sinks::stderr_color_sink_mt>(),
                                               writer, spdlog::async_overflow_policy::overrun_oldest);
    std::mutex limitMutex;
    RateLimit limit{20, 2};
    std::size_t leftOut = 0;

    DaemonLog() {
        const bool journalAddsTime = std::getenv("JOURNAL_STREAM") != nullptr;
        logger->set_pattern(journalAddsTime ? "%l: %v" : "%H:%M:%S.%e %^%l%$: %v");
    }
};

DaemonLog& daemonLog() {
    static auto* const log = new DaemonLog;  // never destroyed: its thread may be stuck on the output
    return *log;
}

spdlog::level::level_enum spdlogLevel(LogLevel level) {
    using namespace spdlog::level;
    return std::array{debug, info, warn, err, off}[static_cast<std::size_t>(level)];
}

std::string escapedForLog(std::string_view text) {
    std::string line;
    unsigned char previous = 0;
    for (const unsigned char c : text.substr(0, kMaxLogLineBytes)) {
        const bool isControl = c < ' ' || c == 0x7F || (previous == 0xC2 && c < 0xA0 && c >= 0x80);
        line += isControl ? fmt::format("\\x{:02x}", c) : std::string(1, static_cast<char>(c));
        previous = c;
    }
    return text.size() > kMaxLogLineBytes ? line + "..." : line;
}

}  // namespace

void setLogLevel(LogLevel level) { daemonLog().logger->set_level(spdlogLevel(level)); }

void logLine(LogLevel level, std::string_view text) {
    daemonLog().logger->log(spdlogLevel(level), spdlog::string_view_t(escapedForLog(text)));
}

void logLimited(LogLevel level, std::string_view text) {
    DaemonLog& log = daemonLog();
    if (!log.logger->should_log(spdlogLevel(level))) return;
    const std::lock_guard lock(log.limitMutex);
    if (!log.limit.admits(std::chrono::steady_clock::now())) {
        ++log.leftOut;
        return;
    }
    const std::size_t leftOut = std::exchange(log.leftOut, 0);
    logLine(level, std::string(text) + (leftOut > 0 ? " (" + std::to_string(leftOut) + " more lines left out)" : ""));
}

void flushLog() {
    daemonLog().logger->flush();  // a queued request: once it has been taken, all lines before it are written
    for (int ms = 0; ms < 1000 && daemonLog().writer->queue_size() > 0; ++ms) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

}  // namespace bandsplit
