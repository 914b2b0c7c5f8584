#include <bit>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/metadata/chunks.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kCafMarkerBytes = 28;
constexpr std::size_t kCafStringEntryBytes = 12;

void readCafInfo(std::string_view info, Metadata& metadata) {
    for (std::size_t at = 4; at < info.size();) {
        const std::string_view name = zeroEndedAt(info, at);
        const std::string_view text = zeroEndedAt(info, at + name.size() + 1);
        metadata.addTag(name, text);
        at += name.size() + text.size() + 2;
    }
}

std::string cafInfoChunk(const Tags& tags) {
    static const std::map<std::string, std::string> kAppleNames{
        {"COMMENT", "comments"}, {"TRACKNUMBER", "track number"}, {"DATE", "recorded date"}};
    std::string entries;
    std::size_t count = 0;
    for (const auto& [tag, values] : tags) {
        const std::string name = kAppleNames.contains(tag) ? kAppleNames.at(tag) : lowerCase(tag);
        for (const std::string& text : values) entries.append(name).append(1, '\0').append(text).append(1, '\0');
        count += values.size();
    }
    return bigBytes(count, 4) + entries;
}

std::vector<Marker> readCafMarkers(std::string_view mark, std::string_view strings) {
    const std::size_t textsAt = 4 + bigAt(strings, 0, 4) * kCafStringEntryBytes;
    std::map<std::uint64_t, std::string_view> names;
    for (std::size_t at = 4; at < std::min(textsAt, strings.size()); at += kCafStringEntryBytes) {
        names[bigAt(strings, at, 4)] = zeroEndedAt(sliceOf(strings, textsAt), bigAt(strings, at + 4, 8));
    }
    std::vector<Marker> markers;
    for (std::size_t at = 8; at + kCafMarkerBytes <= mark.size(); at += kCafMarkerBytes) {
        const auto frame = std::bit_cast<double>(bigAt(mark, at + 4, 8));
        if (frame >= 0 && frame < 1e15) {
            markers.push_back({static_cast<std::uint64_t>(frame), asUtf8(names[bigAt(mark, at + 12, 4)])});
        }
    }
    return markers;
}

void addCafMarkerChunks(StoredChunks& chunks, const std::vector<Marker>& markers) {
    std::string mark = bigBytes(markers.size(), 8);
    std::string entries = bigBytes(markers.size(), 4);
    std::string texts;
    for (std::size_t id = 0; const Marker& marker : markers) {
        mark += bigBytes(0, 4) + bigBytes(std::bit_cast<std::uint64_t>(static_cast<double>(marker.frame)), 8);
        mark += bigBytes(++id, 4) + std::string(8, '\xFF') + bigBytes(0, 4);  // no SMPTE time, and every channel
        entries += bigBytes(id, 4) + bigBytes(texts.size(), 8);
        texts += marker.name + '\0';
    }
    // Other chunks may refer to the strings of the old file.
    if (std::ranges::count(chunks, "strg", &StoredChunk::name) == 0) chunks.push_back({"caf", "strg", entries + texts});
    chunks.push_back({"caf", "mark", mark});
}

}  // namespace

Metadata metadataOfCaf(StoredChunks chunks) {
    Metadata metadata{.chunks = std::move(chunks)};
    const StoredChunk* strings = metadata.findChunk("caf", "strg");
    for (StoredChunk& chunk : metadata.chunks) {
        if (chunk.name == "info") readCafInfo(chunk.bytes, metadata);
        if (chunk.name == "mark")
            metadata.markers = readCafMarkers(chunk.bytes, strings != nullptr ? strings->bytes : "");
        chunk.translated = chunk.name == "info" || chunk.name == "mark" || chunk.name == "strg";
    }
    return metadata;
}

StoredChunks cafChunksOf(const Metadata& metadata) {
    StoredChunks chunks;
    for (const StoredChunk& chunk : metadata.chunks) {
        if (chunk.family == "caf") chunks.push_back(chunk);
    }
    if (!metadata.tags.empty() && metadata.findChunk("caf", "info") == nullptr) {
        chunks.push_back({"caf", "info", cafInfoChunk(metadata.tags)});
    }
    if (!metadata.markers.empty() && metadata.findChunk("caf", "mark") == nullptr) {
        addCafMarkerChunks(chunks, metadata.markers);
    }
    return chunks;
}

}  // namespace bandsplit
