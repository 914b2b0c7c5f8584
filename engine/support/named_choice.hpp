#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace bandsplit {

/// One of a list of names such as "hann" or "kaiser:60". It takes a number after a colon if `highest` is not 0.
struct NamedChoice {
    std::string_view name;
    double lowest = 0;
    double highest = 0;
    bool whole = true;
};

/// The index of the choice that `text` names, in any letter case, and its number. Throws std::invalid_argument with the
/// reason, which calls the thing a `noun`.
std::pair<std::size_t, double> parseChoice(std::string_view text, std::span<const NamedChoice> choices,
                                           std::string_view noun);
std::string choiceName(const NamedChoice& choice, double number);

}  // namespace bandsplit
