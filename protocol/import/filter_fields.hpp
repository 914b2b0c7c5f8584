#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace bandsplit::importing {

using Warn = std::function<void(const std::string&)>;

/// Takes the word and the spaces after it off the front, if it stands there whole.
bool takeWord(std::string_view& text, std::string_view word);

/// The named numbers that follow a filter's type, in lower case: "fc 100 hz gain -3 db q 2". One that comes first
/// with no name is the "slope". What takes or reads a number throws std::invalid_argument with the cause.
class FilterFields {
public:
    explicit FilterFields(std::string_view text);

    bool has(const std::string& name) const { return numbers_.contains(name); }
    /// The number with its unit, as written.
    std::string take(const std::string& name, const char* shownAs);
    double takePositive(const std::string& name, const char* shownAs, std::string_view unit = "");
    double takeHz(const std::string& name, const char* shownAs, const Warn& warn);
    void dropIfZero(const std::string& name, std::string_view unit);
    /// Of each number that has not been taken.
    void warnOfTheRest(const Warn& warn) const;

private:
    std::map<std::string, std::string> numbers_;
    std::string firstNameless_;
    std::string decimalMarks_;  // those of the numbers that are not frequencies
};

}  // namespace bandsplit::importing
