#include "clients/cli/files/metadata/flac_blocks.hpp"

#include <array>
#include <cstdio>
#include <cstdlib>

#include "clients/cli/files/chunk_syntax.hpp"
#include "clients/cli/files/metadata/chunks.hpp"
#include "clients/cli/files/metadata/vorbis_comments.hpp"

namespace bandsplit {
namespace {

constexpr int kFlacPadding = 1;
constexpr int kFlacApplication = 2;
constexpr int kFlacComments = 4;
constexpr int kFlacCueSheet = 5;
constexpr int kFlacPicture = 6;
/// Lets a tagger make small changes without copying the file.
constexpr std::size_t kFlacPaddingBytes = 1024;

/// `flac --keep-foreign-metadata` also stores the outline of the WAV file.
void addRiffChunk(StoredChunks& chunks, std::string_view bytes) {
    if (bytes.size() < kRiffSyntax.headerBytes()) return;
    const std::string name = kRiffSyntax.nameIn(bytes);
    for (const char* outline : {"RIFF", "RF64", "ds64", "fmt ", "fact", "data", "JUNK", "PEAK"}) {
        if (name == outline) return;
    }
    chunks.push_back(
        {"riff", name, std::string(sliceOf(bytes, kRiffSyntax.headerBytes(), kRiffSyntax.bodyBytesIn(bytes)))});
}

}  // namespace

void readFlacBlocks(const std::vector<FlacBlock>& blocks, AudioFormat& format) {
    Metadata own;
    StoredChunks riff;
    for (const auto& [type, bytes] : blocks) {
        if (type == kFlacComments) own.add(metadataOfComments(bytes, format.rateHz));
        if (type == kFlacPicture) own.pictures.push_back(pictureOfBlock(bytes));
        if (type == kFlacCueSheet) own.chunks.push_back({"flac", "cue sheet", bytes});
        if (type != kFlacApplication) continue;
        if (bytes.starts_with("riff")) addRiffChunk(riff, sliceOf(bytes, 4));
        if (!bytes.starts_with("riff")) own.chunks.push_back({"flac", "application block", bytes});
    }
    format.speakers = unlessPlain(usualSpeakers(format.channels));
    if (const auto mask = own.tags.extract(kChannelMaskTag)) {
        format.speakers = speakersOfMask(std::strtoull(mask.mapped().front().c_str(), nullptr, 16), format.channels);
    }
    // The chunks have the markers to the sample, and the comments have the tags as they were last edited.
    format.metadata = metadataOfRiff(std::move(riff), format.rateHz);
    format.metadata.tags.swap(own.tags);
    format.metadata.add(own);
    if (format.metadata.findChunk("riff", "bext") != nullptr) format.metadata.tags.erase(kTimeReferenceTag);
}

std::vector<FlacBlock> flacBlocksOf(const AudioFormat& format) {
    Tags comments = commentsOf(format.metadata, format.rateHz);
    if (!format.speakers.empty() && format.speakers != usualSpeakers(format.channels)) {
        std::array<char, 16> mask{};
        std::snprintf(mask.data(), mask.size(), "0x%04X", maskOfSpeakers(format.speakers));
        comments[kChannelMaskTag] = {mask.data()};
    }
    std::vector<FlacBlock> blocks{{kFlacComments, commentBlockOf(comments)}};
    for (const Picture& picture : format.metadata.pictures) blocks.push_back({kFlacPicture, pictureBlockOf(picture)});
    for (const StoredChunk& chunk : riffChunksOf(format.metadata)) {
        blocks.push_back({kFlacApplication, "riff" + kRiffSyntax.chunk(chunk.name, chunk.bytes)});
    }
    for (const StoredChunk& chunk : format.metadata.chunks) {
        if (chunk.family == "flac")
            blocks.push_back({chunk.name == "cue sheet" ? kFlacCueSheet : kFlacApplication, chunk.bytes});
    }
    blocks.push_back({kFlacPadding, std::string(kFlacPaddingBytes, '\0')});
    return blocks;
}

}  // namespace bandsplit
