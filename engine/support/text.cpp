#include "engine/support/text.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace bandsplit {

std::string numberText(double value) {
    std::array<char, 64> text{};
    const double size = std::abs(value);
    const auto format =
        size == 0 || (size >= 1e-5 && size < 1e9) ? std::chars_format::fixed : std::chars_format::general;
    const float rounded = static_cast<float>(value) + 0.0F;  // -0 becomes 0
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), rounded, format).ptr};
}

double shortestNumber(double value) {
    const std::string text = numberText(value);
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value;
}

std::string lowerCase(std::string_view text) {
    std::string lowered(text);
    for (char& c : lowered) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lowered;
}

}  // namespace bandsplit
