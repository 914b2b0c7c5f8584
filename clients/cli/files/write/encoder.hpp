#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "clients/cli/files/audio_format.hpp"
#include "clients/cli/files/pending_file.hpp"

namespace bandsplit {

/// Turns samples into one kind of file. It fails through its PendingFile, which outlives it.
class AudioEncoder {
public:
    /// Interleaved frames. A sample format with integerBits() gets integers, with full scale at 2^31; any other,
    /// floats.
    struct Samples {
        std::span<const std::int32_t> integers;
        std::span<const float> floats;
    };

    AudioEncoder() = default;
    virtual ~AudioEncoder() = default;
    AudioEncoder(const AudioEncoder&) = delete;
    AudioEncoder& operator=(const AudioEncoder&) = delete;

    virtual void write(Samples samples) = 0;
    /// The metadata may have changed since the start. Returns false if the change came too late.
    virtual bool finish(const Metadata& metadata, std::uint64_t frames) = 0;
};

/// WAV, RF64, Wave64, AIFF, CAF and AU.
std::unique_ptr<AudioEncoder> makePcmEncoder(PendingFile& file, const AudioFormat& format);
std::unique_ptr<AudioEncoder> makeFlacEncoder(PendingFile& file, const AudioFormat& format);
std::unique_ptr<AudioEncoder> makeSndfileEncoder(PendingFile& file, const AudioFormat& format);
/// Ogg, MP3 and M4A. Samples come at the source's rate. Throws std::invalid_argument if it cannot be done as asked.
std::unique_ptr<AudioEncoder> makeFfmpegEncoder(PendingFile& file, const AudioFormat& format, const AudioFormat& source,
                                                const std::string& quality);

}  // namespace bandsplit
