#include "protocol/osc/pattern.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "protocol/osc/message.hpp"

namespace bandsplit {
namespace {

constexpr std::string_view kWildcards = "?*[]{}";

std::vector<std::string> splitPatternAt(std::string_view text, char separator) {
    std::vector<std::string> pieces(1);
    for (const char c : text) {
        if (c == separator) {
            pieces.emplace_back();
        } else {
            pieces.back() += c;
        }
    }
    return pieces;
}

/// Removes a bracketed group from the front of `text` and returns its inside.
std::string_view takeBracketed(std::string_view& text, char closer) {
    const std::size_t end = text.find(closer);
    if (end == std::string_view::npos) throw std::invalid_argument(std::string("the pattern lacks a ") + closer);
    const std::string_view inside = text.substr(1, end - 1);
    text.remove_prefix(end + 1);
    return inside;
}

std::bitset<256> characterClass(std::string_view list) {
    const bool negated = list.starts_with('!');
    if (negated) list.remove_prefix(1);
    std::bitset<256> members;
    while (!list.empty()) {
        const std::size_t length = list.size() >= 3 && list[1] == '-' ? 3 : 1;
        const unsigned first = static_cast<unsigned char>(list[0]);
        const unsigned last = static_cast<unsigned char>(list[length - 1]);
        for (unsigned c = std::min(first, last); c <= std::max(first, last); ++c) members.set(c);
        list.remove_prefix(length);
    }
    return negated ? ~members : members;
}

}  // namespace

bool isPattern(std::string_view address) {
    return std::ranges::any_of(address, [](char c) { return std::ranges::count(kWildcards, c) != 0; });
}

Pattern::Pattern(std::string_view text) {
    try {
        if (text.size() > kMaxPatternBytes) {
            throw std::invalid_argument("a pattern may have " + std::to_string(kMaxPatternBytes) + " bytes at most");
        }
        for (const std::string& name : splitPatternAt(text, '/')) {
            Part& part = parts_.emplace_back(Part{name, {}});
            if (!isPattern(name)) continue;
            for (std::string_view rest = name; !rest.empty();) part.steps.push_back(takeStep(rest));
        }
    } catch (const std::invalid_argument& error) {
        throw Refusal(std::string(text.substr(0, kMaxPatternBytes)), error.what());
    }
}

Pattern::Step Pattern::takeStep(std::string_view& text) {
    using Kind = Step::Kind;
    switch (text.front()) {
        case '*':
            text.remove_prefix(std::min(text.size(), text.find_first_not_of('*')));
            return {Kind::anyRun};
        case '?':
            text.remove_prefix(1);
            return {Kind::oneCharacter, ~std::bitset<256>()};
        case '[':
            return {Kind::oneCharacter, characterClass(takeBracketed(text, ']'))};
        case '{': {
            const std::string_view list = takeBracketed(text, '}');
            if (isPattern(list)) throw std::invalid_argument("a pattern's { } may hold only plain words");
            return {Kind::oneWord, {}, splitPatternAt(list, ',')};
        }
        case ']':
        case '}':
            throw std::invalid_argument(std::string("the pattern has a stray ") + text.front());
        default: {
            const std::string word(text.substr(0, text.find_first_of(kWildcards)));
            text.remove_prefix(word.size());
            return {Kind::oneWord, {}, {word}};
        }
    }
}

bool Pattern::Part::matches(std::string_view name) const {
    if (steps.empty()) return name == text;
    if (steps.size() == 1 && steps.front().kind == Step::Kind::anyRun) return true;
    if (name.size() > 63) return false;
    // Bit i says that the steps so far can match the first i characters. All ways are followed at once.
    std::uint64_t reached = 1;
    for (const Step& step : steps) {
        std::uint64_t next = 0;
        if (step.kind == Step::Kind::anyRun) {
            next = (~0ULL << std::countr_zero(reached)) & (~0ULL >> (63 - name.size()));
            reached = 0;
        }
        for (; reached != 0; reached &= reached - 1) {
            const std::size_t at = std::countr_zero(reached);
            if (at < name.size() && step.characters[static_cast<unsigned char>(name[at])]) next |= 2ULL << at;
            for (const std::string& word : step.words) {
                if (name.substr(at).starts_with(word)) next |= 1ULL << (at + word.size());
            }
        }
        if (next == 0) return false;
        reached = next;
    }
    return (reached >> name.size()) != 0;
}

bool Pattern::matches(std::string_view address) const {
    for (const Part& part : parts_) {
        const std::size_t slash = address.find('/');
        if ((slash == std::string_view::npos) != (&part == &parts_.back())) return false;
        if (!part.matches(address.substr(0, slash))) return false;
        address.remove_prefix(slash + 1);
    }
    return true;
}

}  // namespace bandsplit
