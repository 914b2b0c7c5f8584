#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "clients/cli/files/metadata/metadata.hpp"
#include "clients/cli/files/speakers.hpp"

namespace bandsplit {

/// `other` is any that no extension selects.
enum class Container { wav, rf64, w64, aiff, caf, au, flac, ogg, mp3, m4a, other };

/// What an audio file holds, apart from its samples.
struct AudioFormat {
    int rateHz = 48000;
    std::size_t channels = 1;
    /// An estimate unless `framesAreExact`, and 0 if there is none. No reader stops at it.
    std::uint64_t frames = 0;
    bool framesAreExact = false;
    /// One of sampleFormatNames(): the nearest, for samples in a coding that cannot be written.
    std::string sampleFormat = "float";
    /// Of a FLAC file, which may have fewer than its sample format; otherwise 0.
    int flacBits = 0;
    /// Of lossy audio; otherwise 0.
    int bitsPerSecond = 0;
    bool bitRateIsConstant = false;
    Container container = Container::wav;
    /// libsndfile's code for an `other` container that it can write.
    int sndfileContainer = 0;
    Speakers speakers;
    /// Whether a WAV file is marked as ambisonic B-format.
    bool bFormat = false;
    Metadata metadata;
};

/// The values of `--format`.
std::vector<std::string> sampleFormatNames();

/// The smallest integer format that holds so many bits.
std::string integerFormatName(int bits);

bool isLossyFormat(const std::string& sampleFormat);

/// The bits that samples are rounded to before they are stored; 0 if they stay floats.
int integerBits(const std::string& sampleFormat);

/// Of one sample, in a container that does not compress.
std::size_t sampleBytes(const std::string& sampleFormat);

}  // namespace bandsplit
