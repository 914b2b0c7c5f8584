#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "clients/cli/files/metadata/metadata.hpp"

// ID3v2 tags, as they stand before an MP3 file and inside WAV and AIFF.
namespace bandsplit {

inline constexpr std::size_t kId3HeaderBytes = 10;

/// The length of the tag that these bytes begin, or 0 if they begin none.
std::size_t id3TagBytes(std::string_view start);
bool isId3Chunk(const StoredChunk& chunk);

Metadata metadataOfId3(std::string_view tag, int rateHz);

/// Whether there is something for an ID3 tag in a file whose own fields hold the tags `held`.
bool needsId3(const Metadata& metadata, const Tags& held);

/// The tag that came with the metadata, with whatever it lacks added. Markers become chapters, of which the last ends
/// at `chaptersEndFrame`, unless that is 0.
std::string id3TagOf(const Metadata& metadata, int rateHz, std::uint64_t chaptersEndFrame);

}  // namespace bandsplit
