#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "clients/cli/files/audio_block.hpp"
#include "clients/cli/files/audio_reader.hpp"
#include "clients/cli/files/pending_file.hpp"
#include "clients/cli/files/quantizer.hpp"

namespace bandsplit {

/// Streams floats to an audio file, which appears only on commit(). The result does not depend on how the audio is cut
/// into calls. Every method throws std::runtime_error with the path and the cause.
class AudioWriter {
public:
    /// The extension picks the container. `sampleFormat` is a value of `--format`, or empty for the format's own.
    AudioWriter(const std::string& path, const AudioFormat& format, std::string_view sampleFormat = "");

    /// `originals`, if given with every call, are the input's samples at the same places. Wherever the audio differs
    /// from them only by rounding errors (-120 dB of their peak) they are written instead, so that an unchanged file
    /// comes back bit for bit at any depth. Up to 16 bits it does so without them.
    void write(std::span<const float* const> channels, std::size_t frames,
               std::span<const float* const> originals = {});

    /// Any time before finish(), for a WAV file.
    void setComment(const std::string& comment);

    /// Completes the file without showing it. Of several outputs, finish all and then commit all.
    void finish();
    /// Also warns on stderr if integer samples were clipped.
    void commit();

private:
    /// What libsndfile's callbacks work on. An exception cannot pass through them, so it waits here.
    struct Sink {
        PendingFile file;
        std::exception_ptr failure;
    };

    void open(const AudioFormat& format);
    void restoreUnchanged();
    void writeChunk();

    Sink sink_;
    int formatCode_;
    SoundFileHandle file_;
    std::optional<Quantizer> quantizer_;
    AudioBlock chunk_;
    std::optional<AudioBlock> originals_;
    float originalPeak_ = 0;
    std::size_t filled_ = 0;
    std::uint64_t written_ = 0;
    std::vector<std::int32_t> integers_;
    std::vector<float> floats_;
};

}  // namespace bandsplit
