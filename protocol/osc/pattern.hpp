#pragma once

#include <bitset>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bandsplit {

inline constexpr std::size_t kMaxPatternBytes = 256;

/// Whether the address has any of OSC's wildcards.
bool isPattern(std::string_view address);

/// An OSC 1.0 address pattern: ? * [a-z] [!a-z] {one,two}. No wildcard crosses a slash.
/// Matching takes time in proportion to the pattern's length times the address's at most.
class Pattern {
public:
    /// Throws Refusal if it is malformed or too long.
    explicit Pattern(std::string_view text);

    /// Between two slashes, an address of over 63 bytes matches only itself or a lone `*`.
    bool matches(std::string_view address) const;

private:
    struct Step {
        enum class Kind { anyRun, oneCharacter, oneWord } kind;
        std::bitset<256> characters;
        std::vector<std::string> words;
    };
    /// What lies between two slashes. It has no steps if it has no wildcard.
    struct Part {
        std::string text;
        std::vector<Step> steps;

        bool matches(std::string_view name) const;
    };

    static Step takeStep(std::string_view& text);

    std::vector<Part> parts_;
};

}  // namespace bandsplit
