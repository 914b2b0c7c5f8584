#include <array>

#include "clients/cli/files/chunk_syntax.hpp"
#include "clients/cli/files/metadata/chunks.hpp"
#include "clients/cli/files/metadata/id3.hpp"

namespace bandsplit {
namespace {

struct InfoName {
    std::string_view chunk;
    std::string_view tag;
};

// Where a tag has two rows, the first is the one that is written.
constexpr std::array<InfoName, 17> kInfoNames{{{"INAM", "TITLE"},
                                               {"IART", "ARTIST"},
                                               {"IPRD", "ALBUM"},
                                               {"ICMT", "COMMENT"},
                                               {"ICOP", "COPYRIGHT"},
                                               {"ICRD", "DATE"},
                                               {"IGNR", "GENRE"},
                                               {"ITRK", "TRACKNUMBER"},
                                               {"IPRT", "TRACKNUMBER"},
                                               {"ILNG", "LANGUAGE"},
                                               {"ITCH", "ENCODEDBY"},
                                               {"IENG", "ENGINEER"},
                                               {"IKEY", "KEYWORDS"},
                                               {"ISBJ", "SUBJECT"},
                                               {"ISMP", "TIMECODE"},
                                               {"ISRC", "ISRC"},
                                               {"ISFT", "ENCODER"}}};

std::string infoListOf(const Metadata& metadata) {
    for (const StoredChunk& chunk : metadata.chunks) {
        if (chunk.family == "riff" && chunk.name == "LIST" && chunk.bytes.starts_with("INFO")) return chunk.bytes;
    }
    std::string list = "INFO";
    for (const auto& [tag, values] : metadata.tags) {
        const auto* row = std::ranges::find(kInfoNames, tag, &InfoName::tag);
        if (row != kInfoNames.end()) list += kRiffSyntax.chunk(row->chunk, values.front() + '\0');
    }
    return list;
}

}  // namespace

void readInfoList(std::string_view list, Metadata& metadata) {
    kRiffSyntax.forEach(sliceOf(list, 4), [&](const std::string& name, std::string_view body) {
        const auto* row = std::ranges::find(kInfoNames, name, &InfoName::chunk);
        metadata.addTag(row != kInfoNames.end() ? row->tag : zeroEndedAt(name, 0), zeroEndedAt(body, 0));
    });
}

StoredChunks riffTagChunksOf(const Metadata& metadata, int rateHz) {
    StoredChunks chunks;
    const std::string list = infoListOf(metadata);
    if (list.size() > 4) chunks.push_back({"riff", "LIST", list});
    Metadata held;
    readInfoList(list, held);
    if (needsId3(metadata, held.tags)) chunks.push_back({"riff", "id3 ", id3TagOf(metadata, rateHz, 0)});
    return chunks;
}

}  // namespace bandsplit
