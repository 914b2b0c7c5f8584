#include <charconv>

#include "clients/cli/files/chunk_syntax.hpp"
#include "clients/cli/files/metadata/chunks.hpp"
#include "clients/cli/files/metadata/id3.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kCuePointBytes = 24;
constexpr std::size_t kSamplerHeadBytes = 36;
constexpr std::size_t kSamplerLoopBytes = 24;
constexpr std::size_t kBextBytes = 602;
constexpr std::size_t kBextTimeReferenceAt = 338;

bool isRiffList(const StoredChunk& chunk, std::string_view type) {
    return chunk.name == "LIST" && chunk.bytes.starts_with(type);
}

std::vector<Marker> readCuePoints(std::string_view cue, const StoredChunks& chunks) {
    std::vector<Marker> markers;
    std::map<std::uint64_t, std::size_t> byId;
    for (std::size_t at = 4; at + kCuePointBytes <= cue.size(); at += kCuePointBytes) {
        byId[littleAt(cue, at, 4)] = markers.size();
        markers.push_back({littleAt(cue, at + 20, 4)});
    }
    for (const StoredChunk& list : chunks) {
        if (!isRiffList(list, "adtl")) continue;
        kRiffSyntax.forEach(sliceOf(list.bytes, 4), [&](const std::string& name, std::string_view body) {
            const auto found = byId.find(littleAt(body, 0, 4));
            if (found == byId.end()) return;
            Marker& marker = markers[found->second];
            if (name == "labl") marker.name = asUtf8(zeroEndedAt(body, 4));
            if (name == "note") marker.note = asUtf8(zeroEndedAt(body, 4));
            if (name == "ltxt") marker.lengthFrames = littleAt(body, 4, 4);
        });
    }
    return markers;
}

void addCueChunks(StoredChunks& chunks, const std::vector<Marker>& markers) {
    std::string cue = littleBytes(markers.size(), 4);
    std::string list = "adtl";
    for (std::size_t number = 0; const Marker& marker : markers) {
        const std::string id = littleBytes(++number, 4);
        const std::string frame = littleBytes(marker.frame, 4);
        cue.append(id).append(frame).append("data").append(8, '\0').append(frame);
        if (marker.lengthFrames > 0) {
            list += kRiffSyntax.chunk("ltxt", id + littleBytes(marker.lengthFrames, 4) + "rgn " + littleBytes(0, 8));
        }
        if (!marker.name.empty()) list += kRiffSyntax.chunk("labl", id + marker.name + '\0');
        if (!marker.note.empty()) list += kRiffSyntax.chunk("note", id + marker.note + '\0');
    }
    chunks.push_back({"riff", "cue ", cue});
    if (list.size() > 4) chunks.push_back({"riff", "LIST", list});
}

void readSampler(std::string_view sampler, Metadata& metadata) {
    metadata.rootNote = static_cast<int>(littleAt(sampler, 12, 4) & 127U);
    std::string_view loop = sliceOf(sampler, kSamplerHeadBytes, littleAt(sampler, 28, 4) * kSamplerLoopBytes);
    for (; loop.size() >= kSamplerLoopBytes; loop.remove_prefix(kSamplerLoopBytes)) {
        metadata.loops.push_back({littleAt(loop, 8, 4), littleAt(loop, 12, 4) + 1,
                                  static_cast<int>(littleAt(loop, 4, 2)),
                                  static_cast<std::uint32_t>(littleAt(loop, 20, 4))});
    }
}

/// Keeps those fields of the old chunk that Metadata does not have.
std::string samplerChunk(std::string sampler, const Metadata& metadata) {
    sampler.resize(std::max(sampler.size(), kSamplerHeadBytes + metadata.loops.size() * kSamplerLoopBytes));
    const auto put = [&](std::size_t at, std::uint64_t value) { sampler.replace(at, 4, littleBytes(value, 4)); };
    put(12, metadata.rootNote < 0 ? 60 : metadata.rootNote);
    put(28, metadata.loops.size());
    for (std::size_t at = kSamplerHeadBytes; const Loop& loop : metadata.loops) {
        put(at + 4, loop.direction);
        put(at + 8, loop.firstFrame);
        put(at + 12, loop.endFrame - 1);
        put(at + 20, loop.plays);
        at += kSamplerLoopBytes;
    }
    return sampler;
}

std::string bextChunk(const std::string& timeReference) {
    std::uint64_t samples = 0;
    std::from_chars(timeReference.data(), timeReference.data() + timeReference.size(), samples);
    return std::string(kBextBytes, '\0').replace(kBextTimeReferenceAt, 8, littleBytes(samples, 8));
}

}  // namespace

Metadata metadataOfRiff(StoredChunks chunks, int rateHz) {
    Metadata metadata;
    Metadata id3;
    for (StoredChunk& chunk : chunks) {
        if (chunk.name == "cue ") metadata.markers = readCuePoints(chunk.bytes, chunks);
        if (chunk.name == "smpl") readSampler(chunk.bytes, metadata);
        if (isRiffList(chunk, "INFO")) readInfoList(chunk.bytes, metadata);
        chunk.translated =
            chunk.name == "cue " || chunk.name == "smpl" || isRiffList(chunk, "INFO") || isRiffList(chunk, "adtl");
        if (isId3Chunk(chunk)) id3.add(metadataOfId3(chunk.bytes, rateHz));
    }
    std::erase_if(chunks, isId3Chunk);
    metadata.chunks = std::move(chunks);
    // INFO has no fixed character set and one value for each name, so ID3 is the better copy.
    metadata.tags.swap(id3.tags);
    metadata.add(id3);
    return metadata;
}

StoredChunks riffChunksOf(const Metadata& metadata) {
    StoredChunks chunks;
    if (metadata.findChunk("riff", "bext") == nullptr && metadata.tags.contains(kTimeReferenceTag)) {
        chunks.push_back({"riff", "bext", bextChunk(metadata.tags.at(kTimeReferenceTag).front())});
    }
    for (const StoredChunk& chunk : metadata.chunks) {
        if (chunk.family == "riff" && chunk.name != "smpl" && !isRiffList(chunk, "INFO")) chunks.push_back(chunk);
    }
    if (!metadata.markers.empty() && metadata.findChunk("riff", "cue ") == nullptr)
        addCueChunks(chunks, metadata.markers);
    if (!metadata.loops.empty() || metadata.rootNote >= 0) {
        const StoredChunk* old = metadata.findChunk("riff", "smpl");
        chunks.push_back({"riff", "smpl", samplerChunk(old != nullptr ? old->bytes : "", metadata)});
    }
    return chunks;
}

void addTimeReferenceTag(Metadata& metadata) {
    const StoredChunk* bext = metadata.findChunk("riff", "bext");
    if (bext != nullptr)
        metadata.tags[kTimeReferenceTag] = {std::to_string(littleAt(bext->bytes, kBextTimeReferenceAt, 8))};
}

}  // namespace bandsplit
