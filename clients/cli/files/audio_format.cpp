#include "clients/cli/files/audio_format.hpp"

#include <algorithm>
#include <array>
#include <string_view>

namespace bandsplit {
namespace {

struct SampleFormatRow {
    std::string_view name;
    int bits;           // 0 for floats
    std::size_t bytes;  // 0 if lossy
};

constexpr std::array<SampleFormatRow, 12> kSampleFormats{{{"float", 0, 4},
                                                          {"pcm24", 24, 3},
                                                          {"pcm16", 16, 2},
                                                          {"pcm32", 32, 4},
                                                          {"double", 0, 8},
                                                          {"pcm8", 8, 1},
                                                          {"ulaw", 16, 1},
                                                          {"alaw", 16, 1},
                                                          {"vorbis", 0, 0},
                                                          {"opus", 0, 0},
                                                          {"mp3", 0, 0},
                                                          {"aac", 0, 0}}};

const SampleFormatRow& sampleFormatRow(std::string_view name) {
    return kSampleFormats.at(std::ranges::find(kSampleFormats, name, &SampleFormatRow::name) - kSampleFormats.begin());
}

}  // namespace

std::vector<std::string> sampleFormatNames() {
    std::vector<std::string> names(kSampleFormats.size());
    std::ranges::transform(kSampleFormats, names.begin(), &SampleFormatRow::name);
    return names;
}

std::string integerFormatName(int bits) { return "pcm" + std::to_string(std::clamp((bits + 7) / 8 * 8, 8, 32)); }

bool isLossyFormat(const std::string& sampleFormat) { return sampleBytes(sampleFormat) == 0; }

int integerBits(const std::string& sampleFormat) { return sampleFormatRow(sampleFormat).bits; }

std::size_t sampleBytes(const std::string& sampleFormat) { return sampleFormatRow(sampleFormat).bytes; }

}  // namespace bandsplit
