#include "protocol/midi/words.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "engine/support/text.hpp"
#include "protocol/parameters/arguments.hpp"
#include "protocol/text/encoding.hpp"
#include "protocol/text/lines.hpp"
#include "protocol/text/quantity.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kMaxMidiCommandBytes = 1024;

std::string midiWordFrom(const Argument& argument) {
    if (const auto* whole = std::get_if<std::int32_t>(&argument)) return std::to_string(*whole);
    if (const auto* number = std::get_if<double>(&argument)) return numberText(*number);
    std::string word = textFrom(argument);
    // The state file must be able to hold it.
    const auto isControl = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
    if (std::ranges::any_of(word, isControl) || decodeText(word) != word)
        throw std::invalid_argument("takes only printable characters, in UTF-8");
    return word;
}

}  // namespace

MidiWords::MidiWords(const Arguments& arguments) {
    std::size_t bytes = 0;
    for (const Argument& argument : arguments) {
        std::string word = midiWordFrom(argument);
        bytes += word.size() + 1;
        if (bytes > kMaxMidiCommandBytes)
            throw std::invalid_argument("takes " + std::to_string(kMaxMidiCommandBytes) + " bytes at most");
        if (&argument != arguments.data() || word.find(' ') == std::string::npos) {
            words_.push_back(std::move(word));
            continue;
        }
        const Line line = parseLine("/ " + word).value();
        for (const Argument& part : line.message.arguments) words_.push_back(midiWordFrom(part));
    }
}

std::string MidiWords::peek() const { return empty() ? "" : lowerCase(words_[next_]); }

std::string MidiWords::take(const std::string& what) {
    if (empty()) throw std::invalid_argument("needs " + what);
    return lowerCase(words_[next_++]);
}

int MidiWords::takeWhole(const std::string& what, int lowest, int highest) {
    const std::string wanted = what + " from " + std::to_string(lowest) + " to " + std::to_string(highest);
    const std::string word = take(wanted);
    int number = lowest - 1;
    const char* end = word.data() + word.size();
    if (std::from_chars(word.data(), end, number).ptr == end && number >= lowest && number <= highest) return number;
    throw std::invalid_argument("needs " + wanted + ", but got '" + word + "'");
}

Word MidiWords::takeQuantity(const std::string& what) {
    const std::string number = take(what);
    return {isUnitName(peek()) ? number + take(what) : number};
}

MidiControl MidiWords::takeControl() {
    const std::string wanted =
        "a control: cc, cc14, note or program with a channel and a number, or bend with a channel";
    const std::string name = take(wanted);
    const auto* const known = std::ranges::find(kMidiKindNames, name);
    if (known == kMidiKindNames.end()) throw std::invalid_argument("'" + name + "' is not " + wanted);
    MidiControl control{static_cast<MidiKind>(known - kMidiKindNames.begin()), takeWhole("a channel", 1, 16)};
    if (control.kind != MidiKind::bend) {
        control.number =
            takeWhole("a " + name + " number", 0, control.kind == MidiKind::cc14 ? kMidiLowPartOffset - 1 : kMidiTop);
    }
    return control;
}

std::vector<std::string> MidiWords::takeRest() {
    return {words_.begin() + static_cast<std::ptrdiff_t>(std::exchange(next_, words_.size())), words_.end()};
}

std::string midiWordsText(std::span<const std::string> words) { return formatLine({"", {words.begin(), words.end()}}); }

}  // namespace bandsplit
