#pragma once

#include <string_view>

namespace bandsplit {

enum class LogLevel { debug, info, warning, error, off };

/// Nothing below this level is written.
void setLogLevel(LogLevel level);

/// Writes one line to stderr, with control characters escaped. It never waits for the output. Any thread but the audio
/// thread.
void logLine(LogLevel level, std::string_view text);
/// The same for what a client can cause again and again. Past a few lines a second, they are only counted.
void logLimited(LogLevel level, std::string_view text);

/// Writes what is still queued, waiting a second at most.
void flushLog();

}  // namespace bandsplit
