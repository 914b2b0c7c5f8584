#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace bandsplit {

/// What an audio file holds, apart from its samples.
struct AudioFormat {
    int rateHz = 48000;
    std::size_t channels = 1;
    /// 0 if it is not known. For an output it is an estimate, which tells whether a WAV file needs RF64.
    std::uint64_t frames = 0;
    /// One of sampleFormatNames(). Samples in any other coding count as "pcm16".
    std::string sampleFormat = "float";
    /// libsndfile's container, used for an output whose name has no extension; 0 means WAV.
    int container = 0;
    /// libsndfile's speaker positions and text tags, where the file has them.
    std::vector<int> channelMap;
    std::map<int, std::string> tags;
};

/// The values of `--format`: pcm8, pcm16, pcm24, pcm32, float, double, ulaw, alaw, vorbis, opus, mp3.
std::vector<std::string> sampleFormatNames();

/// The name for a libsndfile format code.
std::string sampleFormatName(int code);

/// libsndfile's code for writing `format` to `path`. The samples are as `wanted` names or, if it is empty, the nearest
/// to the format's own that the container takes. Throws std::invalid_argument with the reason.
int outputFormatCode(const std::string& path, const AudioFormat& format, std::string_view wanted);

/// Of a format code's integer samples; 0 if it takes floats.
int integerBits(int code);

/// The most frames that a file of this format code can hold.
std::uint64_t frameLimit(int code, std::size_t channels);

}  // namespace bandsplit
