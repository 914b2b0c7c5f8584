#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "clients/cli/files/audio_block.hpp"
#include "clients/cli/files/output_flags.hpp"
#include "clients/cli/files/write/encoder.hpp"
#include "clients/cli/files/write/quantizer.hpp"

namespace bandsplit {

/// Streams floats to an audio file, which appears only on commit(). The result does not depend on how the audio is cut
/// into calls. Every method throws std::runtime_error with the path and the cause.
class AudioWriter {
public:
    /// The file is as near to `source` as its type and the flags allow. "-" is the standard output.
    AudioWriter(const std::string& path, const AudioFormat& source, const OutputFlags& flags = {},
                std::size_t ditherNumber = 0);

    /// The channels are in the source's order.
    void write(std::span<const float* const> channels, std::size_t frames);

    /// In place of the source's. Any time before finish().
    void setMetadata(Metadata metadata) { metadata_ = std::move(metadata); }

    /// Completes and syncs the file without showing it. Of several outputs, finish all and then commit all.
    void finish();
    /// Also warns of clipping, and of all that the file could not hold.
    void commit();

private:
    void writeChunk();
    void interleaveFloats();

    AudioFormat format_;
    PendingFile file_;
    Metadata metadata_;
    std::vector<std::string> warnings_;
    std::unique_ptr<AudioEncoder> encoder_;
    /// For each channel of the file, the source's.
    std::vector<std::size_t> sourceChannels_;
    std::optional<Quantizer> quantizer_;
    float clippedPeak_ = 0;
    AudioBlock chunk_;
    std::size_t filled_ = 0;
    std::uint64_t written_ = 0;
    std::vector<std::int32_t> rounded_;
    std::vector<std::int32_t> integers_;
    std::vector<float> floats_;
};

}  // namespace bandsplit
