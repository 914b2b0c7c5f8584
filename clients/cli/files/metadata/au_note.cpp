#include <sstream>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/metadata/chunks.hpp"
#include "engine/support/text.hpp"

// The note is free text. FFmpeg and SoX write tags in it as lines of name=text.
namespace bandsplit {

Metadata metadataOfAuNote(std::string_view note) {
    Metadata metadata;
    std::istringstream lines{std::string(zeroEndedAt(note, 0))};
    for (std::string line; std::getline(lines, line);) {
        const std::size_t equals = line.find('=');
        metadata.addTag(equals == std::string::npos ? "COMMENT" : line.substr(0, equals), line.substr(equals + 1));
    }
    return metadata;
}

std::string auNoteOf(const Metadata& metadata) {
    std::string note;
    for (const auto& [tag, values] : metadata.tags) {
        for (std::string text : values) {
            std::ranges::replace(text, '\n', ' ');
            note += (note.empty() ? "" : "\n") + (tag == "TRACKNUMBER" ? "track" : lowerCase(tag)) + '=';
            note += text;
        }
    }
    return note.append(8 - note.size() % 8, '\0');
}

}  // namespace bandsplit
