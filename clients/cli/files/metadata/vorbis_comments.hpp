#pragma once

#include <string>
#include <string_view>

#include "clients/cli/files/metadata/metadata.hpp"

// The tags, chapters and pictures of FLAC, Vorbis and Opus.
namespace bandsplit {

/// FLAC states speakers other than the usual ones in this tag.
inline constexpr const char* kChannelMaskTag = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// From a comment block without the codec's prefix.
Metadata metadataOfComments(std::string_view block, int rateHz);

/// The tags, with each marker as a chapter: CHAPTER001=00:00:01.500 and CHAPTER001NAME=...
Tags commentsOf(const Metadata& metadata, int rateHz);
std::string commentBlockOf(const Tags& comments);

/// FLAC's picture block, which Ogg holds in a comment.
Picture pictureOfBlock(std::string_view block);
std::string pictureBlockOf(const Picture& picture);

}  // namespace bandsplit
