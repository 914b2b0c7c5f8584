#pragma once

#include <deque>
#include <set>

#include "protocol/midi/event.hpp"

namespace bandsplit {

/// Tells our own feedback, come back through a device or a loop in the wiring, from what a hand does.
class MidiEchoFilter {
public:
    /// Feedback that `answersHand` looks like the next press of the same button. Its return counts as an echo only
    /// where other feedback has come back.
    void noteSent(const MidiEvent& event, double untilSeconds, bool answersHand) {
        awaited_.push_back({event, untilSeconds, answersHand});
    }
    /// Call it once for each event that comes in.
    bool isEcho(const MidiEvent& event, double seconds);
    /// Call it when all events up to this time have come in.
    void expire(double seconds);
    /// One match may be a hand that happened to send the same value.
    bool linkSurelyEchoes() const { return echoesInARow_ >= 2; }

private:
    struct Sent {
        MidiEvent event;
        double untilSeconds;
        bool answersHand;
    };

    std::deque<Sent> awaited_;
    int echoesInARow_ = 0;  // counted up to 2
    /// Those whose last feedback came back. A device may echo only the controls that it has.
    std::set<MidiControl> echoing_;
};

}  // namespace bandsplit
