#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "protocol/osc/message.hpp"

namespace bandsplit {

/// One line of a script, a preset or a text connection.
struct Line {
    std::optional<double> seconds;
    /// The time was a timetag from oscdump, so it counts from the first such line.
    bool captured = false;
    Message message;
};

/// Without the spaces and tabs at its ends.
std::string_view trimmed(std::string_view text);

/// Nothing for a blank line or a comment. A closing `;` is dropped. Throws std::invalid_argument with the cause.
std::optional<Line> parseLine(std::string_view text);

/// The line, without a newline, that parseLine() reads back as the same message.
std::string formatLine(const Message& message);

/// A message from words that a shell has already split.
Message messageFromWords(std::string_view address, std::span<const std::string> words);

}  // namespace bandsplit
