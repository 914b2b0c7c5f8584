#pragma once

#include <span>
#include <string>
#include <vector>

#include "protocol/midi/event.hpp"
#include "protocol/osc/message.hpp"

namespace bandsplit {

/// The arguments of a /midi command, read from the front. All methods throw std::invalid_argument with the reason.
class MidiWords {
public:
    /// Numbers count as words, and a first string may hold several, so that a line of /midi/list can be sent back.
    explicit MidiWords(const Arguments& arguments);

    bool empty() const { return next_ == words_.size(); }
    /// In lower case; empty at the end.
    std::string peek() const;
    /// In lower case. `what` names it for the error if there is none.
    std::string take(const std::string& what);
    int takeWhole(const std::string& what, int lowest, int highest);
    /// With its unit, if that follows as a word of its own.
    Word takeQuantity(const std::string& what);
    MidiControl takeControl();
    /// As they were typed.
    std::vector<std::string> takeRest();

private:
    std::vector<std::string> words_;
    std::size_t next_ = 0;
};

/// Each with a space before it, and in quotes where it needs them.
std::string midiWordsText(std::span<const std::string> words);

}  // namespace bandsplit
