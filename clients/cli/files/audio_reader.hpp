#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "clients/cli/files/read/decoder.hpp"

namespace bandsplit {

/// Streams an audio file as floats, with full scale at 1. NaN and infinity are passed on. It gives all of the audio or
/// throws std::runtime_error with the path and the cause; what it can read in spite of a fault, it warns of.
class AudioReader {
public:
    /// For an exact length a pipe is copied to a temporary file, and compressed audio is decoded twice.
    enum class Length { estimated, exact };

    /// "-" is the standard input.
    explicit AudioReader(const std::string& path, Length length = Length::estimated);

    /// For messages.
    const std::string& name() const { return source_->name(); }
    const AudioFormat& format() const { return decoder_->format; }
    /// That of format(), and once a pipe has ended, also what came after its audio.
    Metadata metadata() const;
    /// Frames read so far.
    std::uint64_t position() const { return position_; }

    /// Fills `frames` of each channel, with silence past the end, and returns how many came from the file.
    std::size_t read(std::span<float* const> channels, std::size_t frames);
    /// Goes back to the first frame. Of a pipe, only if the length was to be exact.
    void rewind();

private:
    void start();

    std::unique_ptr<ByteSource> source_;
    std::unique_ptr<AudioDecoder> decoder_;
    std::span<const float> unread_;
    std::uint64_t position_ = 0;
};

}  // namespace bandsplit
