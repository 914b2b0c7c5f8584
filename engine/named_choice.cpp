#include "engine/named_choice.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>

namespace bandsplit {

std::pair<std::size_t, double> parseChoice(std::string_view text, std::span<const NamedChoice> choices,
                                           std::string_view noun) {
    const std::size_t colon = text.find(':');
    const std::string name = lowerCase(text.substr(0, colon));
    std::string known;
    for (std::size_t index = 0; index < choices.size(); ++index) {
        const NamedChoice& choice = choices[index];
        known += (index == 0 ? "" : ", ") + std::string(choice.name) + (choice.highest == 0 ? "" : ":N");
        if (choice.name != name) continue;
        if (choice.highest == 0) {
            if (colon == std::string_view::npos) return {index, 0};
            throw std::invalid_argument(name + " takes no number");
        }
        const std::string_view digits = colon == std::string_view::npos ? "" : text.substr(colon + 1);
        double number = NAN;
        const bool allRead = std::from_chars(digits.begin(), digits.end(), number).ptr == digits.end();
        const bool inRange = number >= choice.lowest && number <= choice.highest;
        if (allRead && inRange && (!choice.whole || number == std::floor(number))) {
            return {index, static_cast<float>(number)};
        }
        throw std::invalid_argument(name + ":N needs a " + (choice.whole ? "whole " : "") + "number from " +
                                    numberText(choice.lowest) + " to " + numberText(choice.highest));
    }
    throw std::invalid_argument("unknown " + std::string(noun) + " '" + std::string(text.substr(0, 64)) +
                                "'; use one of " + known);
}

std::string choiceName(const NamedChoice& choice, double number) {
    return std::string(choice.name) + (choice.highest == 0 ? "" : ":" + numberText(number));
}

std::string numberText(double value) {
    std::array<char, 64> text{};
    const double size = std::abs(value);
    const auto format =
        size == 0 || (size >= 1e-5 && size < 1e9) ? std::chars_format::fixed : std::chars_format::general;
    const float rounded = static_cast<float>(value) + 0.0F;  // -0 becomes 0
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), rounded, format).ptr};
}

std::string lowerCase(std::string_view text) {
    std::string lowered(text);
    for (char& c : lowered) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lowered;
}

}  // namespace bandsplit
