#pragma once

#include <vector>

#include "protocol/control/outcome.hpp"

namespace bandsplit {

/// A script says so, in a comment that starts with this, where it cannot hold what was heard.
inline constexpr std::string_view kLatencyComment = "# changes the latency: ";
inline constexpr std::string_view kFadeComment = "# starts within a fade: ";

/// What a script needs to have an effect.
struct Transcript {
    std::vector<Message> lines;
    /// These start after the effect's frame, and so need lines of their own then.
    std::vector<Ramps::Ramp> laterRamps;
    /// What it would need besides, but no timed line may change the latency.
    std::vector<Message> latencyLines;
};

/// The messages themselves, where a script can hold them and they have the same effect anywhere. For the rest, such as
/// a saved preset or a stopped script, lines that set what has changed. The script has the latency of `opening`.
/// Throws std::invalid_argument if the new settings cannot work at that latency.
Transcript transcribe(const Effect& effect, const Settings& opening, const StreamFormat& format);

/// The line that takes the ramp from frame `from` to frame `to`: on its own shape if that is all of it.
Message rampLine(const Ramps::Ramp& ramp, Frame from, Frame to, double rateHz);

}  // namespace bandsplit
