#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bandsplit::importing {

/// For a file and all that it includes. An unsmoothed measurement has some 2 MB.
inline constexpr std::size_t kMaxImportBytes = std::size_t{16} << 20U;

/// A line of a file, or with `line` 0 the whole file.
struct Place {
    std::string file;
    std::size_t line = 0;

    /// "FILE:LINE: text"
    std::string says(std::string_view text) const;
    /// Throws ScriptError.
    [[noreturn]] void refuse(std::string_view cause) const;
};

struct SourceLine {
    std::size_t number;  // from 1
    std::string text;    // never empty; it keeps its letter case, and any tabs at its start
};

/// A text file in UTF-8, in which the spaces, minus signs and quotes of word processors are those of ASCII.
struct Source {
    /// Throws ScriptError if the bytes are not text, or are too many.
    Source(std::string_view bytes, std::string fileName);

    Place placeOf(const SourceLine& line) const { return {name, line.number}; }

    std::string name;
    std::vector<SourceLine> lines;
};

/// Throws ScriptError past kMaxImportBytes.
void checkImportSize(std::size_t bytes, const Place& place);

/// The start of the text, in quotes, for a message.
std::string excerpt(std::string_view text);

/// The parts between any of the separators, trimmed. Empty ones are left out.
std::vector<std::string_view> wordsOf(std::string_view text, std::string_view separators = " \t");

}  // namespace bandsplit::importing
