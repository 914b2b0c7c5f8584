#pragma once

#include <deque>
#include <map>
#include <vector>

#include "protocol/automation/desk.hpp"
#include "protocol/controller.hpp"

namespace bandsplit {

/// The present desk, and a forecast of what queued messages, the script and the ramps will make of it. The engine needs
/// the forecast ahead of time. It is only that: a change to the present throws it away, and it is made again.
class Timeline {
public:
    struct QueueSize {
        std::size_t messages = 0;
        std::size_t bytes = 0;
    };

    /// `occasion` gives the format, the presets and the cost check, which all outlive this.
    Timeline(Settings settings, Occasion occasion);

    const std::shared_ptr<const Settings>& settings() const { return present_.cue.settings; }
    const Playback& playback() const { return present_.playback; }
    Frame now() const { return now_; }
    bool isBusy() const { return nextEventFrame(present_) != kForever || !present_.ramps.empty(); }

    /// A copy of the present to edit, the occasion to edit it on, and the way to make it the present.
    Desk desk() const { return deskAt(present_); }
    Occasion occasionNow() const;
    void commit(Desk desk, Outcome outcome);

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
    struct Moment {
        Cue cue;
        Ramps ramps;
        Playback playback;
        QueueKey queueDone{-1, 0};
        Frame nextChangeFrom = 0;  // timed changes within a block of each other are merged
        std::vector<Outcome> outcomes;
    };

    static Desk deskAt(const Moment& moment) { return {*moment.cue.settings, moment.ramps, moment.playback}; }
    static Outcome applyQueued(Desk& desk, const Queued& queued, const Occasion& occasion);
    Geometry geometryAt(const Moment& moment) const { return {*moment.cue.settings, occasion_.format}; }
    Frame nextEventFrame(const Moment& moment) const;
    Moment afterChange(const Moment& before, Desk desk, Frame frame);
    Moment afterEvents(const Moment& before, Frame frame);
    Moment afterRampPiece(const Moment& before, Frame start) const;
    void forecast(Frame until);
    void makePresent(Moment moment);

    Occasion occasion_;
    Frame now_ = 0;
    Moment present_;
    std::deque<Moment> future_;
    Frame completeUntil_ = 0;
    bool isCutBack_ = false;
    std::map<QueueKey, Queued> queue_;
    QueueSize queueSize_;
    std::uint64_t arrivals_ = 0;
    std::uint64_t revisions_ = 1;
    std::vector<Outcome> outcomes_;
};

}  // namespace bandsplit
