#pragma once

#include <deque>
#include <map>
#include <vector>

#include "protocol/control/control_state.hpp"
#include "protocol/control/controller.hpp"

namespace bandsplit {

/// The present state, and a forecast of what queued messages, the script and the ramps will make of it. The engine
/// needs the forecast ahead of time. It is only that: a change to the present throws it away, and it is made again.
class Timeline {
public:
    struct QueueSize {
        std::size_t messages = 0;
        std::size_t bytes = 0;
    };

    /// `context` gives the format, the presets and the cost check, which all outlive this.
    Timeline(Settings settings, ChangeContext context);

    const std::shared_ptr<const Settings>& settings() const { return present_.cue.settings; }
    const Playback& playback() const { return present_.playback; }
    Frame now() const { return now_; }
    bool isBusy() const { return nextEventFrame(present_) != kForever || !present_.ramps.empty(); }

    /// A copy of the present to edit, the context to edit it on, and the way to make it the present.
    ControlState state() const { return stateAt(present_); }
    ChangeContext contextNow() const;
    void commit(ControlState state, Outcome outcome);

    static QueueSize sizeOf(std::span<const Message> messages);
    QueueSize queueSize() const { return queueSize_; }
    void enqueue(Frame frame, std::vector<Message> messages, Sender sender);
    /// Applies everything queued now, ends the ramps at their targets and stops the script.
    void settle();

    /// Returns whether the cues are new.
    bool advance(Frame now, Frame horizon);
    std::vector<Cue> cues() const;
    Frame completeUntil() const { return completeUntil_; }
    std::vector<Outcome>& outcomes() { return outcomes_; }

private:
    using QueueKey = std::pair<Frame, std::uint64_t>;  // the second counts arrivals, so ties keep their order

    struct Queued {
        std::vector<Message> messages;
        Sender sender = 0;
    };

    /// How things stand from one cue on.
    struct Step {
        Cue cue;
        Ramps ramps;
        Playback playback;
        QueueKey queueDone{-1, 0};
        Frame nextChangeFrom = 0;  // timed changes within a block of each other are merged
        std::vector<Outcome> outcomes;
    };

    static ControlState stateAt(const Step& step) { return {*step.cue.settings, step.ramps, step.playback}; }
    static Outcome applyQueued(ControlState& state, const Queued& queued, const ChangeContext& context);
    Geometry geometryAt(const Step& step) const { return {*step.cue.settings, context_.format}; }
    Frame nextEventFrame(const Step& step) const;
    Step afterChange(const Step& before, ControlState state, Frame frame);
    Step afterEvents(const Step& before, Frame frame);
    Step afterRampPiece(const Step& before, Frame start) const;
    void forecast(Frame until);
    void makePresent(Step step);

    ChangeContext context_;
    Frame now_ = 0;
    Step present_;
    std::deque<Step> future_;
    Frame completeUntil_ = 0;
    bool isCutBack_ = false;
    std::map<QueueKey, Queued> queue_;
    QueueSize queueSize_;
    std::uint64_t arrivals_ = 0;
    std::uint64_t revisions_ = 1;
    std::vector<Outcome> outcomes_;
};

}  // namespace bandsplit
