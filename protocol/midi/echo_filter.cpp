#include "protocol/midi/echo_filter.hpp"

#include <algorithm>

namespace bandsplit {

void MidiEchoFilter::noteSent(const MidiEvent& event, double untilSeconds, bool answersHand) {
    if (!answersHand || echoesInARow_ > 0) awaited_.push_back({event, untilSeconds});
}

bool MidiEchoFilter::isEcho(const MidiEvent& event, double seconds) {
    expire(seconds);
    if (const auto sent = std::ranges::find(awaited_, event, &Sent::event); sent != awaited_.end()) {
        awaited_.erase(sent);
        echoesInARow_ = std::min(echoesInARow_ + 1, 2);
        return true;
    }
    // A hand is on this control, and may pass through the value that was sent.
    if (echoesInARow_ == 0)
        std::erase_if(awaited_, [&](const Sent& sent) { return sent.event.control == event.control; });
    return false;
}

void MidiEchoFilter::expire(double seconds) {
    for (; !awaited_.empty() && awaited_.front().untilSeconds < seconds; awaited_.pop_front()) echoesInARow_ = 0;
}

}  // namespace bandsplit
