#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/osc/message.hpp"

namespace bandsplit {

inline constexpr int kTextFormatVersion = 1;
inline constexpr std::string_view kVersionMark = "# bandsplit ";
// A saved file says where it ends, so that one cut short is not taken for a whole one.
inline constexpr std::string_view kSavedMark = "# Saved settings, down to the line \"# end\".";
inline constexpr std::string_view kEndMark = "# end";

/// what() reads "SOURCE:LINE: cause".
class ScriptError : public std::runtime_error {
public:
    ScriptError(std::string_view source, std::size_t line, std::string_view cause);
};

struct ScriptLine {
    double seconds = 0;
    std::size_t number = 0;  // in the file, from 1
    Message message;
};

/// A script, a preset or a saved state: they share one format.
struct Script {
    std::string source;               // the name that errors give
    std::vector<ScriptLine> untimed;  // in the file's order
    std::vector<ScriptLine> timed;    // by time, then in the file's order

    bool empty() const { return untimed.empty() && timed.empty(); }
};

/// Reads a file's bytes in any encoding. Checks the version and the syntax; the values are checked when it is applied.
/// Throws ScriptError.
Script parseScript(std::string_view bytes, std::string source);

/// What to tell the user of an empty script.
std::string whyItDoesNothing(const Script& script);

/// Throws ScriptError if it has timed lines.
void checkIsPreset(const Script& script);

/// Reads the file and parses it. Throws std::runtime_error with the cause.
Script readScriptFile(const std::string& path);

}  // namespace bandsplit
