#pragma once

#include <deque>
#include <vector>

#include "engine/engine.hpp"
#include "protocol/control/controller.hpp"

namespace bandsplit {

/// Turns live changes into a script, with each timed where it was heard. Lines come as /record/line messages.
class Recording {
public:
    /// Starts on the audio that leaves the output at `now`, or just before so as to be on the hop grid.
    Recording(const Controller& controller, Frame now);

    /// The input frame that is the script's time 0.
    Frame startFrame() const { return startFrame_; }
    double rateHz() const { return rateHz_; }

    /// A change that has just taken effect.
    void note(const Outcome& outcome, const Controller& controller, Frame now);
    /// Appends the lines whose time is known by now. `landings` are the latest ones, oldest first.
    void takeLines(const std::deque<Landing>& landings, Frame now, std::vector<Message>& lines);
    bool hasLinesLeft() const { return !changes_.empty(); }

private:
    struct Change {
        std::uint64_t revision;
        Frame noted;
        std::vector<std::string> lines;
        bool isComment;
    };

    double rateHz_;
    std::size_t latency_;
    Frame startFrame_;
    Frame lastFrame_;
    std::string opening_;
    std::deque<Change> changes_;
};

}  // namespace bandsplit
