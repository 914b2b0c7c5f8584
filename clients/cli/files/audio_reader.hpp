#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "clients/cli/files/audio_format.hpp"

struct sf_private_tag;

namespace bandsplit {

using SoundFileHandle = std::unique_ptr<sf_private_tag, int (*)(sf_private_tag*)>;

/// Streams an audio file as floats, with full scale at 1. NaN and infinity are passed on.
class AudioReader {
public:
    /// Throws std::runtime_error with the path and the cause if it is missing, unreadable, empty or cut short.
    explicit AudioReader(std::string path);

    const std::string& path() const { return path_; }
    const AudioFormat& format() const { return format_; }
    /// Frames read so far.
    std::uint64_t position() const { return position_; }

    /// Fills `frames` of each channel, with silence past the end, and returns how many came from the file. Throws if
    /// the file proves damaged.
    std::size_t read(std::span<float* const> channels, std::size_t frames);

private:
    [[noreturn]] void fail(const std::string& cause) const;
    void readHeader();

    std::string path_;
    SoundFileHandle file_;
    AudioFormat format_;
    std::uint64_t position_ = 0;
    std::vector<float> interleaved_;
};

}  // namespace bandsplit
