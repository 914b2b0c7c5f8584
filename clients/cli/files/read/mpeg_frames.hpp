#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace bandsplit {

/// What the first four bytes of an MPEG audio frame tell.
struct MpegFrame {
    int rateHz;
    std::size_t channels;
    int bitsPerSecond;
    std::size_t bytes;
    std::size_t samples;
    /// Where a Xing or Info header would lie.
    std::size_t infoAt;
};

/// Nothing if the bytes begin no frame, or one whose bit rate is free.
std::optional<MpegFrame> mpegFrameAt(std::string_view bytes);

/// If the frame is the silent one that describes a file, the number of frames that it gives, or 0 for none.
std::optional<std::uint64_t> mpegInfoFrameCount(std::string_view bytes, const MpegFrame& frame);

/// Where the first run of frames begins that is too long for chance, or a shorter one that ends with the bytes.
std::optional<std::size_t> findMpegFrames(std::string_view bytes);

/// The length of the ID3 or APE tag that the bytes begin, or 0.
std::size_t mpegTagBytes(std::string_view bytes);

}  // namespace bandsplit
