#include "protocol/text/quantity.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <stdexcept>
#include <string>

#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

constexpr double kLatestSeconds = 1e7;
constexpr std::string_view kDigits = "0123456789";

/// A suffix, in lower case, that a value in `unit` may have.
struct UnitSuffix {
    std::string_view suffix;
    std::string_view unit;
    double factor;
};

constexpr std::array<UnitSuffix, 15> kUnitSuffixes{{{"db", "dB", 1},
                                                    {"db", "dBFS", 1},
                                                    {"dbfs", "dBFS", 1},
                                                    {"hz", "Hz", 1},
                                                    {"khz", "Hz", 1000},
                                                    {"k", "Hz", 1000},
                                                    {"ms", "ms", 1},
                                                    {"s", "ms", 1000},
                                                    {"sec", "ms", 1000},
                                                    {"ms", "s", 0.001},
                                                    {"s", "s", 1},
                                                    {"sec", "s", 1},
                                                    {"min", "s", 60},
                                                    {"samples", "samples", 1},
                                                    {"taps", "samples", 1}}};

[[noreturn]] void refuseWord(std::string_view word, const std::string& cause) {
    throw std::invalid_argument("'" + std::string(word.substr(0, 40)) + "' " + cause);
}

/// Takes a sign off the front, and says whether it was a minus.
bool takeMinus(std::string_view& text) {
    for (const std::string_view minus : {"-", "\u2212", "\u2013", "\u2010", "\u2011", "\u2012"}) {
        if (!text.starts_with(minus)) continue;
        text.remove_prefix(minus.size());
        return true;
    }
    if (text.starts_with('+')) text.remove_prefix(1);
    return false;
}

void resolveComma(std::string& text, std::string_view word, bool inList) {
    if (inList && text.ends_with(',')) text.pop_back();
    const std::size_t comma = text.find(',');
    if (comma == std::string::npos) return;
    if (text.find(',', comma + 1) != std::string::npos || text.find('.') != std::string::npos) {
        refuseWord(word, "has more than one mark: part values with spaces, and do not group thousands");
    }
    const std::size_t decimals = std::min(text.find_first_not_of(kDigits, comma + 1), text.size()) - comma - 1;
    const bool mayGroup = (decimals == 3 && comma <= 3) || (inList && decimals >= 3);
    if (mayGroup && comma > 0 && text[0] != '0') {
        refuseWord(word, "is ambiguous: write a decimal point, or leave the comma out");
    }
    text[comma] = '.';
}

}  // namespace

double parseQuantity(std::string_view word, std::string_view unit, bool inList) {
    std::string_view rest = word;
    const double sign = takeMinus(rest) ? -1 : 1;
    std::string text = lowerCase(rest);
    if (text.starts_with("\u221e")) text.replace(0, 3, "inf");
    resolveComma(text, word, inList);

    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || text[0] == '-' || std::isnan(value)) refuseWord(word, "is not a number");
    const std::string_view suffix(end, text.data() + text.size());
    if (suffix.empty()) return sign * value;
    for (const UnitSuffix& known : kUnitSuffixes) {
        if (known.suffix == suffix && known.unit == unit) return sign * value * known.factor;
    }
    if (!isUnitName(suffix)) refuseWord(word, "is not a number");
    refuseWord(word, unit.empty() ? "has a unit, but this takes a plain number" : "is not in " + std::string(unit));
}

double parseTime(std::string_view word) {
    double seconds = 0;
    std::string_view rest = word;
    int colons = 0;
    for (std::size_t colon = 0; (colon = rest.find(':')) != std::string_view::npos; rest.remove_prefix(colon + 1)) {
        if (colon == 0 || rest.find_first_not_of(kDigits) != colon || ++colons > 2) refuseWord(word, "is not a time");
        const double part = parseQuantity(rest.substr(0, colon), "");
        if (colons == 2 && part >= 60) refuseWord(word, "has 60 or more minutes");
        seconds = 60 * (seconds + part);
    }
    // After a colon a comma can only be a decimal mark, which a leading 0 tells.
    const double last =
        colons > 0 && !rest.empty() ? parseQuantity("0" + std::string(rest), "") : parseQuantity(rest, "s");
    if (colons > 0 && last >= 60) refuseWord(word, "has 60 or more seconds");
    if (last < 0 || seconds + last > kLatestSeconds) refuseWord(word, "is not a time from 0 to 10 million seconds");
    return seconds + last;
}

bool isUnitName(std::string_view word) {
    if (word.empty() || word.size() > 8 || word[0] < 'A') return false;
    std::string name = lowerCase(word);
    if (name.ends_with(',')) name.pop_back();
    return std::any_of(kUnitSuffixes.begin(), kUnitSuffixes.end(),
                       [&](const UnitSuffix& known) { return known.suffix == name; });
}

}  // namespace bandsplit
