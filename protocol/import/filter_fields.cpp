#include "protocol/import/filter_fields.hpp"

#include <algorithm>
#include <stdexcept>

#include "protocol/import/equalization.hpp"
#include "protocol/import/numbers.hpp"
#include "protocol/text/lines.hpp"

namespace bandsplit::importing {
namespace {

std::string takeFieldName(std::string_view& text) {
    for (const char* name : {"fc", "gain", "qp", "q", "bw oct", "fp", "t60 target"}) {
        if (!takeWord(text, name)) continue;
        if (text.starts_with('=') || text.starts_with(':')) text = trimmed(text.substr(1));
        return name;
    }
    return "";
}

/// With its unit. A space may group the thousands of a frequency.
std::string takeFieldNumber(std::string_view& text, bool isFrequency) {
    std::size_t length = numberLength(text);
    if (length == 0) return "";
    if (isFrequency && length + 1 < text.size() && text[length] == ' ' && isDigit(text[length + 1]))
        length += 1 + numberLength(text.substr(length + 1));
    std::string number(text.substr(0, length));
    const bool touchesLetter = length < text.size() && isLetter(text[length]);
    text = trimmed(text.substr(length));
    for (const char* unit : {"khz", "k", "hz", "db", "ms"}) {
        if (takeWord(text, unit)) return number + unit;
    }
    // The demonstration file of Equalizer APO has "100H z". Any other letter here is a slip, such as O for 0.
    if (touchesLetter && !takeWord(text, "h z"))
        throw std::invalid_argument(excerpt(number + std::string(wordsOf(text).front())) + " is not a number");
    return number;
}

}  // namespace

bool takeWord(std::string_view& text, std::string_view word) {
    if (!text.starts_with(word) || (text.size() > word.size() && isLetter(text[word.size()]))) return false;
    text = trimmed(text.substr(word.size()));
    return true;
}

FilterFields::FilterFields(std::string_view text) {
    for (bool isFirst = true; !(text = trimmed(text)).empty(); isFirst = false) {
        const std::string_view start = text;
        const std::string name = isFirst && numberLength(text) > 0 ? "slope" : takeFieldName(text);
        const bool isFrequency = name == "fc" || name == "fp";
        const std::string number = takeFieldNumber(text, isFrequency);
        if (name.empty() && number.empty()) {
            text = {isLetter(text[0]) ? std::ranges::find_if_not(text, isLetter) : text.begin() + 1, text.end()};
        } else if (name.empty()) {
            if (firstNameless_.empty()) firstNameless_ = number;
        } else if (number.empty()) {
            throw std::invalid_argument(excerpt(start) + " lacks its number");
        } else if (!numbers_.emplace(name, number).second) {
            throw std::invalid_argument(excerpt(start) + " gives that value a second time");
        } else if (const std::size_t mark = number.find_last_of(".,"); !isFrequency && mark != std::string::npos) {
            decimalMarks_ += number[mark];
        }
    }
}

std::string FilterFields::take(const std::string& name, const char* shownAs) {
    if (!has(name)) throw std::invalid_argument(std::string("the filter needs ") + shownAs);
    return numbers_.extract(name).mapped();
}

double FilterFields::takePositive(const std::string& name, const char* shownAs, std::string_view unit) {
    const double value = readNumber(take(name, shownAs), unit);
    if (value >= 1e-6 && value <= 1e6) return value;
    throw std::invalid_argument(std::string(shownAs) + " must be above 0, and at most a million");
}

// REW once wrote 8 kHz as 8.000 or 8,000, and Equalizer APO reads it so. That holds here up to 24 kHz.
double FilterFields::takeHz(const std::string& name, const char* shownAs, const Warn& warn) {
    const std::string word = take(name, shownAs);
    const char mark = word.find('k') == std::string::npos ? doubtfulMark(word) : '\0';
    const bool groups = mark != 0 && readHz(word, true) <= kFilterNyquistHz;
    const double hz = readHz(word, groups);
    if (hz == 0) throw std::invalid_argument(std::string(shownAs) + " must be above 0 Hz");
    if (mark != 0 && (!groups || decimalMarks_.find(mark) != std::string::npos)) {
        warn(std::string(shownAs) + " could be " + roundedNumber(readHz(word), 3) + " or " +
             roundedNumber(readHz(word, true), 0) + " Hz, and is read as " + roundedNumber(hz, 3) + " Hz");
    }
    return hz;
}

void FilterFields::dropIfZero(const std::string& name, std::string_view unit) {
    if (has(name) && readNumber(numbers_.at(name), unit) == 0) numbers_.erase(name);
}

void FilterFields::warnOfTheRest(const Warn& warn) const {
    for (const auto& [name, number] : numbers_) {
        // REW gives the decay time from which it has worked out the Q.
        if (name != "t60 target") warn(excerpt((name + ' ').append(number)) + " has no effect on this filter");
    }
    if (!firstNameless_.empty()) warn(excerpt(firstNameless_) + " is not used, as no known name comes before it");
}

}  // namespace bandsplit::importing
