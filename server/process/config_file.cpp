#include "server/process/config_file.hpp"

#include <algorithm>
#include <sstream>

#include "engine/support/text.hpp"
#include "protocol/text/encoding.hpp"

namespace bandsplit {
namespace {

constexpr std::string_view kConfigBlanks = " \t";
constexpr std::size_t kNotFound = std::string_view::npos;

std::string_view withoutBlanksAround(std::string_view text) {
    const std::size_t first = text.find_first_not_of(kConfigBlanks);
    return first == kNotFound ? "" : text.substr(first, text.find_last_not_of(kConfigBlanks) + 1 - first);
}

/// Text copied from a web page has them around the equals sign. One within a value stays.
std::string withoutNoBreakSpacesBeforeValue(std::string line) {
    const std::string_view noBreakSpace = "\xC2\xA0";
    for (std::size_t at = line.find(noBreakSpace); at != kNotFound; at = line.find(noBreakSpace, at)) {
        const std::size_t gap = line.find_first_of("= \t", line.find_first_not_of(kConfigBlanks));
        if (at > line.find_first_not_of("= \t", gap)) break;
        line.replace(at, noBreakSpace.size(), " ");
    }
    return line;
}

/// As in "Scarlett #2:playback_FL": the client's name has not ended, and its colon is still to come.
bool isWithinClientName(std::string_view value, std::size_t hash) {
    const std::size_t lastSeparator = value.find_last_of(",:", hash);
    const std::string_view after = value.substr(hash + 1);
    const std::size_t colon = after.find(':');
    return hash > 0 && (lastSeparator == kNotFound || value[lastSeparator] == ',') && colon != kNotFound &&
           colon + 1 < after.size() && kConfigBlanks.find(after.front()) == kNotFound &&
           kConfigBlanks.find(after[colon + 1]) == kNotFound;
}

/// A comment starts with a # after a blank.
std::size_t startOfComment(std::string_view text, bool namesPorts) {
    for (std::size_t hash = text.find('#', 1); hash != kNotFound; hash = text.find('#', hash + 1)) {
        const bool followsBlank = kConfigBlanks.find(text[hash - 1]) != kNotFound;
        if (followsBlank && !(namesPorts && isWithinClientName(text, hash))) return hash;
    }
    return kNotFound;
}

/// Quotes around the whole are dropped, and keep a # within them.
std::string_view bareValue(std::string_view text, bool namesPorts) {
    if (text.starts_with('"') || text.starts_with('\'')) {
        for (std::size_t end = text.find(text[0], 1); end != kNotFound; end = text.find(text[0], end + 1)) {
            const std::string_view rest = text.substr(end + 1);
            if (withoutBlanksAround(rest.substr(0, startOfComment(rest, false))).empty())
                return text.substr(1, end - 1);
        }
    }
    return withoutBlanksAround(text.substr(0, startOfComment(text, namesPorts)));
}

}  // namespace

std::vector<ConfigLine> parseConfigFile(std::string_view bytes) {
    std::istringstream text(decodeText(bytes));
    std::vector<ConfigLine> lines;
    std::size_t number = 0;
    for (std::string whole; std::getline(text, whole);) {
        ++number;
        whole = withoutNoBreakSpacesBeforeValue(whole);
        std::string_view line = withoutBlanksAround(whole);
        if (line.starts_with('"') || line.starts_with('\'')) line = bareValue(line, false);
        if (line.empty() || line.front() == '#' || line.front() == ';') continue;
        const std::size_t gap = line.find_first_of("= \t");
        std::string flag = lowerCase(line.substr(0, gap));
        flag.erase(0, flag.find_first_not_of('-'));
        std::ranges::replace(flag, '_', '-');
        const std::size_t start = line.find_first_not_of("= \t", gap);
        const bool hasValue = start != kNotFound && (line[start] != '#' || line[start - 1] == '=');
        lines.push_back({number, flag, std::nullopt});
        if (hasValue) lines.back().value = bareValue(line.substr(start), flag.starts_with("connect-"));
    }
    return lines;
}

}  // namespace bandsplit
