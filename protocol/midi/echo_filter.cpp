#include "protocol/midi/echo_filter.hpp"

#include <algorithm>

namespace bandsplit {

bool MidiEchoFilter::isEcho(const MidiEvent& event, double seconds) {
    expire(seconds);
    const bool hasEchoed = linkSurelyEchoes() || echoing_.contains(event.control);
    const auto sent = std::ranges::find(awaited_, event, &Sent::event);
    if (sent != awaited_.end() && (hasEchoed || !sent->answersHand)) {
        awaited_.erase(sent);
        echoing_.insert(event.control);
        echoesInARow_ = std::min(echoesInARow_ + 1, 2);
        return true;
    }
    // A hand is on this control, and may pass through the value that was sent.
    if (!hasEchoed) std::erase_if(awaited_, [&](const Sent& other) { return other.event.control == event.control; });
    return false;
}

void MidiEchoFilter::expire(double seconds) {
    for (; !awaited_.empty() && awaited_.front().untilSeconds < seconds; awaited_.pop_front()) {
        echoing_.erase(awaited_.front().event.control);
        echoesInARow_ = 0;
    }
}

}  // namespace bandsplit
