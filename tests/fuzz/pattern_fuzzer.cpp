#include <fnmatch.h>

#include <algorithm>
#include <optional>

#include "protocol/osc/message.hpp"
#include "protocol/osc/pattern.hpp"
#include "tests/fuzz/fuzz.hpp"

// The input is a pattern, a newline and an address.
void bandsplit::test::fuzzOne(std::string_view bytes) {
    const std::size_t cut = std::min(bytes.find('\n'), bytes.size());
    const std::string text(bytes.substr(0, cut));
    const std::string address(bytes.substr(std::min(cut + 1, bytes.size())));
    std::optional<Pattern> pattern;
    try {
        pattern.emplace(text);
    } catch (const Refusal&) {
        return;
    }
    const bool matches = pattern->matches(address);
    if (!isPattern(text)) require(matches == (text == address), "a plain address matches only itself");
    if (matches)
        require(std::ranges::count(text, '/') == std::ranges::count(address, '/'), "no wildcard crosses a slash");

    const auto isMadeOf = [](const std::string& word, const char* letters) {
        return word.find_first_not_of(letters) == std::string::npos;
    };
    if (isMadeOf(text, "/abdgin12*?") && isMadeOf(address, "/abdgin12") && address.size() < 64) {
        require(matches == (fnmatch(text.c_str(), address.c_str(), FNM_PATHNAME) == 0),
                "* and ? work as in the C library");
    }
}
