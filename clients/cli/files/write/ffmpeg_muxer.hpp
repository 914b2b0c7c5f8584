#pragma once

#include <cstdint>
#include <vector>

#include "clients/cli/files/audio_format.hpp"
#include "clients/cli/files/callback_failure.hpp"
#include "clients/cli/files/ffmpeg.hpp"
#include "clients/cli/files/pending_file.hpp"

namespace bandsplit {

/// Puts an encoder's packets into an Ogg, MP3 or M4A file, with no tags.
class FfmpegMuxer {
public:
    FfmpegMuxer(PendingFile& file, Container container, const AVCodecContext& codec);
    FfmpegMuxer(const FfmpegMuxer&) = delete;
    FfmpegMuxer& operator=(const FfmpegMuxer&) = delete;

    void write(AVPacket& packet);
    /// For M4A, before finish(). The frames are at `rateHz`.
    void addChapters(std::vector<Marker> markers, std::uint64_t endFrame, int rateHz);
    void finish();

    /// Fails through the file if FFmpeg's status is an error.
    void check(int status) const;

private:
    PendingFile& file_;
    AVRational packetTick_;
    CallbackFailure failure_;
    FfmpegHandle<AVIOContext> io_;
    FfmpegHandle<AVFormatContext> context_;
};

}  // namespace bandsplit
