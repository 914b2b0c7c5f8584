#include <gtest/gtest.h>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/write/pcm_headers.hpp"

namespace bandsplit {
namespace {

TEST(PcmHeader, WavBecomesRf64OnlyPast4Gb) {
    constexpr std::uint64_t kFrames = 1U << 29U;
    const std::string header = pcmHeaderOf({.channels = 2, .sampleFormat = "float"}, kFrames);
    EXPECT_TRUE(header.starts_with("RF64"));
    EXPECT_EQ(littleAt(header, 20, 8), header.size() + 8 * kFrames - 8);
    EXPECT_EQ(littleAt(header, 28, 8), 8 * kFrames);
    EXPECT_TRUE(pcmHeaderOf({.channels = 2, .sampleFormat = "pcm24"}, kFrames).starts_with("RIFF"));
    EXPECT_TRUE(pcmHeaderOf({.channels = 2, .container = Container::caf}, kFrames).starts_with("caff"));
    EXPECT_THROW(pcmHeaderOf({.channels = 2, .container = Container::aiff}, kFrames), std::invalid_argument);
}

TEST(PcmHeader, PlainWavHas44Bytes) { EXPECT_EQ(pcmHeaderOf({.sampleFormat = "pcm16"}, 100).size(), 44U); }

}  // namespace
}  // namespace bandsplit
