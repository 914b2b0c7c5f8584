#pragma once

#include <string>

#include "clients/cli/files/audio_format.hpp"
#include "clients/cli/files/ffmpeg.hpp"

namespace bandsplit {

/// The encoder for `format`, at `--quality` or, if that is empty, at a quality no lower than the source's.
/// Throws std::invalid_argument with the reason.
FfmpegHandle<AVCodecContext> openFfmpegCodec(const AudioFormat& format, const AudioFormat& source,
                                             const std::string& quality);

}  // namespace bandsplit
