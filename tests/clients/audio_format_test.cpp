#include "clients/cli/files/audio_format.hpp"

#include <gtest/gtest.h>
#include <sndfile.h>

namespace bandsplit {
namespace {

TEST(AudioFormat, WavBecomesRf64OnlyPast4Gb) {
    const AudioFormat eightBytesAFrame{.channels = 2, .frames = 1U << 29U};
    EXPECT_EQ(outputFormatCode("a.wav", eightBytesAFrame, ""), SF_FORMAT_RF64 | SF_FORMAT_FLOAT);
    EXPECT_EQ(outputFormatCode("a.wav", eightBytesAFrame, "pcm24"), SF_FORMAT_WAV | SF_FORMAT_PCM_24);
    EXPECT_EQ(outputFormatCode("a.caf", eightBytesAFrame, ""), SF_FORMAT_CAF | SF_FORMAT_FLOAT);
    EXPECT_THROW(outputFormatCode("a.aiff", eightBytesAFrame, ""), std::invalid_argument);
}

}  // namespace
}  // namespace bandsplit
