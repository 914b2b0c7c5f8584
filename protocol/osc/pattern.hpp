#pragma once

#include <string>
#include <string_view>

namespace bandsplit {

/// Whether the address has any of OSC's wildcards.
bool isPattern(std::string_view address);

/// An OSC 1.0 address pattern: ? * [a-z] [!a-z] {one,two}. No wildcard crosses a slash.
/// Matching takes time in proportion to the pattern's length times the address's at most.
class Pattern {
public:
    /// Throws Refusal if it is malformed or too long.
    explicit Pattern(std::string_view text);

    bool matches(std::string_view address) const;

private:
    std::string text_;
};

}  // namespace bandsplit
