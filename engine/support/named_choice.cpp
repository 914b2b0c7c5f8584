#include "engine/support/named_choice.hpp"

#include <charconv>
#include <cmath>
#include <stdexcept>

#include "engine/support/text.hpp"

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

}  // namespace bandsplit
