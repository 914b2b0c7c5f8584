#include "clients/cli/files/metadata/fitting.hpp"

#include <algorithm>
#include <cctype>
#include <utility>

#include "clients/cli/files/metadata/chunks.hpp"

namespace bandsplit {
namespace {

/// A FLAC metadata block has a length of 24 bits.
constexpr std::size_t kMaxFlacBlockBytes = (1U << 24U) - 4096;

bool isAnyOf(Container container, std::initializer_list<Container> containers) {
    return std::ranges::count(containers, container) > 0;
}

bool holdsChunk(Container container, const StoredChunk& chunk) {
    using enum Container;
    if (container == flac && chunk.bytes.size() > kMaxFlacBlockBytes) return false;
    if (chunk.family == "riff") {
        return isAnyOf(container, {wav, rf64, flac}) || (container == w64 && !chunk.translated) ||
               (container == aiff && chunk.name == "iXML");
    }
    if (chunk.family == "id3") return isAnyOf(container, {wav, rf64, aiff, mp3});
    return (chunk.family == "w64" && container == w64) || (chunk.family == "aiff" && container == aiff) ||
           (chunk.family == "caf" && container == caf) || (chunk.family == "flac" && container == flac);
}

std::string chunkDescription(const StoredChunk& chunk) {
    if (chunk.family == "flac") return "the " + chunk.name;
    if (chunk.name == "bext") return "the BWF chunk (bext)";
    std::string name = chunk.name.substr(0, chunk.family == "mp4" ? 80 : 4);
    std::ranges::replace_if(name, [](unsigned char letter) { return std::isprint(letter) == 0; }, '?');
    name.erase(name.find_last_not_of(' ') + 1);
    return (chunk.family == "id3" ? "the ID3 frame " : chunk.family == "mp4" ? "the item " : "the chunk ") + name;
}

void fitTags(Metadata& metadata, Container container, std::vector<std::string>& lost) {
    using enum Container;
    // FFmpeg stores a comment under this name in Ogg and FLAC.
    if (!isAnyOf(container, {flac, ogg}) && metadata.tags.contains("DESCRIPTION") &&
        !metadata.tags.contains("COMMENT") && metadata.findChunk("id3", "tag") == nullptr) {
        metadata.tags["COMMENT"] = metadata.tags.extract("DESCRIPTION").mapped();
    }
    const auto isCommentLetter = [](char letter) { return letter >= ' ' && letter <= '}' && letter != '='; };
    std::string names;
    std::erase_if(metadata.tags, [&](const auto& tag) {
        const bool isHeld = isAnyOf(container, {flac, ogg}) ? std::ranges::all_of(tag.first, isCommentLetter)
                                                            : !isAnyOf(container, {w64, other});
        if (!isHeld) (names += ' ') += tag.first;
        return !isHeld;
    });
    if (!names.empty()) lost.push_back("the tags" + names);
}

void fitMarkersAndLoops(Metadata& metadata, Container container, std::vector<std::string>& lost) {
    using enum Container;
    if (isAnyOf(container, {w64, au, other}) && !std::exchange(metadata.markers, {}).empty())
        lost.emplace_back("markers");
    if (isAnyOf(container, {wav, rf64, flac})) return;
    const auto hasLength = [](const Marker& marker) { return marker.lengthFrames > 0; };
    const auto hasNote = [](const Marker& marker) { return !marker.note.empty(); };
    if (std::ranges::any_of(metadata.markers, hasLength)) lost.emplace_back("the lengths of regions");
    if (std::ranges::any_of(metadata.markers, hasNote)) lost.emplace_back("the notes of markers");
    if (container == aiff) {
        const auto isPlain = [](const Loop& loop) { return loop.direction < 2 && loop.plays == 0; };
        if (metadata.loops.size() > 2) lost.emplace_back("the loops after the second");
        if (!std::ranges::all_of(metadata.loops, isPlain)) lost.emplace_back("the direction or count of a loop");
        return;
    }
    if (!std::exchange(metadata.loops, {}).empty()) lost.emplace_back("loops");
    if (std::exchange(metadata.rootNote, -1) >= 0) lost.emplace_back("the sampler's root note");
}

}  // namespace

std::vector<std::string> fitMetadata(Metadata& metadata, Container container) {
    using enum Container;
    std::vector<std::string> lost;
    const bool timecodeIsTag = !isAnyOf(container, {wav, rf64, w64, other});
    fitTags(metadata, container, lost);
    if (timecodeIsTag) addTimeReferenceTag(metadata);
    const auto isLostPicture = [&](const Picture& picture) {
        return isAnyOf(container, {w64, caf, au, other}) ||
               (container == flac && picture.bytes.size() + picture.description.size() > kMaxFlacBlockBytes);
    };
    if (std::erase_if(metadata.pictures, isLostPicture) > 0) lost.emplace_back("cover art");
    fitMarkersAndLoops(metadata, container, lost);
    std::erase_if(metadata.chunks, [&](const StoredChunk& chunk) {
        if (holdsChunk(container, chunk)) return false;
        const std::string name =
            chunkDescription(chunk) + (chunk.name == "bext" && timecodeIsTag ? " except its timecode" : "");
        if (!chunk.translated && std::ranges::count(lost, name) == 0) lost.push_back(name);
        return true;
    });
    return lost;
}

std::vector<std::string> metadataNames(Metadata metadata) { return fitMetadata(metadata, Container::other); }

}  // namespace bandsplit
