#include "server/process/connect_flags.hpp"

#include <charconv>
#include <map>
#include <optional>
#include <stdexcept>
#include <string_view>

namespace bandsplit {
namespace {

struct SplitAndPattern {
    std::size_t split = 0;
    std::string_view pattern;
};

std::optional<SplitAndPattern> splitAndPatternIn(std::string_view text) {
    const auto skipBlanks = [&] { text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size())); };
    SplitAndPattern found;
    skipBlanks();
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), found.split);
    text.remove_prefix(static_cast<std::size_t>(end - text.data()));
    skipBlanks();
    if (error != std::errc() || !text.starts_with('=')) return std::nullopt;
    text.remove_prefix(1);
    skipBlanks();
    found.pattern = text;
    return found;
}

/// A comma goes on to the split's next channel, unless another "S=" follows it.
void addSplitPatterns(std::map<std::size_t, std::vector<std::string>>& lists, const std::string& value,
                      std::size_t splits) {
    for (std::optional<SplitAndPattern> next = splitAndPatternIn(value);;) {
        if (!next || next->pattern.empty()) {
            throw std::invalid_argument("--connect-split takes S=PATTERN, such as '2=system:playback_[34]', not '" +
                                        value + "'");
        }
        const auto [split, rest] = *next;
        if (split < 1 || split > splits) {
            throw std::invalid_argument("--connect-split: there is no split " + std::to_string(split) +
                                        ", as they count from 1 and --splits is " + std::to_string(splits));
        }
        std::size_t comma = rest.find(',');
        while (comma != std::string_view::npos && !splitAndPatternIn(rest.substr(comma + 1))) {
            comma = rest.find(',', comma + 1);
        }
        lists[split].emplace_back(rest.substr(0, comma));
        if (comma == std::string_view::npos) return;
        next = splitAndPatternIn(rest.substr(comma + 1));
    }
}

}  // namespace

std::vector<ConnectRequest> connectRequestsFrom(const ConnectFlags& flags, std::size_t splits) {
    std::vector<ConnectRequest> requests{{"--connect-in", "in", true, flags.in},
                                         {"--connect-out", "out", false, flags.out}};
    if (!flags.key.empty()) requests.push_back({"--connect-key", "key", true, flags.key});
    std::map<std::size_t, std::vector<std::string>> listsBySplit;
    for (const std::string& value : flags.split) addSplitPatterns(listsBySplit, value, splits);
    for (const auto& [split, lists] : listsBySplit) {
        const std::string number = std::to_string(split);
        requests.push_back({"--connect-split " + number, "split" + number, false, lists});
    }
    return requests;
}

}  // namespace bandsplit
