#pragma once

#include "clients/cli/files/audio_format.hpp"
#include "clients/cli/files/ffmpeg.hpp"
#include "clients/cli/files/read/byte_source.hpp"

namespace bandsplit {

/// Of an audio stream that FFmpeg has opened, and from which it has decoded `first`.
AudioFormat describeFfmpegStream(const ByteSource& source, const AVFormatContext& file, const AVStream& stream,
                                 const AVFrame& first);

}  // namespace bandsplit
