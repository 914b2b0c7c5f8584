#include "clients/cli/labels.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace bandsplit {

std::string fixedText(double value, int decimals) {
    std::array<char, 400> digits;  // the largest double has 309
    const char* end = std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr;
    const std::string_view text(digits.data(), end);
    const bool minusZero = text.starts_with('-') && text.find_first_not_of("-0.") == std::string_view::npos;
    return std::string(text.substr(minusZero ? 1 : 0));
}

std::string roundedText(double value, int decimals) {
    std::string text = fixedText(value, decimals);
    if (decimals > 0) text.erase(text.find_last_not_of('0') + 1);
    if (text.ends_with('.')) text.pop_back();
    return text;
}

std::string shortHzText(double hz) {
    const bool thousands = hz >= 999.5;
    const double value = thousands ? hz / 1000 : hz;
    return roundedText(value, value < 10 ? 2 : value < 100 ? 1 : 0) + (thousands ? "k" : "");
}

double noteHz(int note) { return 440 * std::exp2((note - 69) / 12.0); }

int nearestNote(double hz) { return 69 + static_cast<int>(std::lround(12 * std::log2(hz / 440))); }

std::string noteName(int note) {
    constexpr std::array names{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"};
    const auto octave = static_cast<int>(std::floor(note / 12.0));
    return names[note - 12 * octave] + std::to_string(octave - 1);
}

}  // namespace bandsplit
