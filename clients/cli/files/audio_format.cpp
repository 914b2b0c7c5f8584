#include "clients/cli/files/audio_format.hpp"

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <limits>
#include <stdexcept>

#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

struct SampleCoding {
    std::string_view name;
    int code;
    int bits;  // 0 for floats
    int bytes;
};

// In the order in which they stand in for one that a container cannot hold.
constexpr std::array<SampleCoding, 12> kSampleCodings{{{"float", SF_FORMAT_FLOAT, 0, 4},
                                                       {"pcm24", SF_FORMAT_PCM_24, 24, 3},
                                                       {"pcm16", SF_FORMAT_PCM_16, 16, 2},
                                                       {"pcm32", SF_FORMAT_PCM_32, 32, 4},
                                                       {"double", SF_FORMAT_DOUBLE, 0, 8},
                                                       {"pcm8", SF_FORMAT_PCM_S8, 8, 1},
                                                       {"pcm8", SF_FORMAT_PCM_U8, 8, 1},
                                                       {"ulaw", SF_FORMAT_ULAW, 16, 1},
                                                       {"alaw", SF_FORMAT_ALAW, 16, 1},
                                                       {"vorbis", SF_FORMAT_VORBIS, 0, 1},
                                                       {"opus", SF_FORMAT_OPUS, 0, 1},
                                                       {"mp3", SF_FORMAT_MPEG_LAYER_III, 0, 1}}};

const SampleCoding& codingOf(int code) {
    int samples = code & SF_FORMAT_SUBMASK;
    if (samples == SF_FORMAT_ALAC_20 || samples == SF_FORMAT_ALAC_24) samples = SF_FORMAT_PCM_24;
    if (samples == SF_FORMAT_ALAC_32) samples = SF_FORMAT_PCM_32;
    const auto* found = std::ranges::find(kSampleCodings, samples, &SampleCoding::code);
    return found != kSampleCodings.end() ? *found : codingOf(SF_FORMAT_PCM_16);
}

int containerFor(const std::string& extension, const AudioFormat& format) {
    static const std::map<std::string, int> byExtension{
        {".wav", SF_FORMAT_WAV},   {".rf64", SF_FORMAT_RF64}, {".w64", SF_FORMAT_W64},  {".aif", SF_FORMAT_AIFF},
        {".aiff", SF_FORMAT_AIFF}, {".aifc", SF_FORMAT_AIFF}, {".caf", SF_FORMAT_CAF},  {".au", SF_FORMAT_AU},
        {".flac", SF_FORMAT_FLAC}, {".ogg", SF_FORMAT_OGG},   {".oga", SF_FORMAT_OGG},  {".opus", SF_FORMAT_OGG},
        {".mp3", SF_FORMAT_MPEG},  {".bwf", SF_FORMAT_WAV},   {".wave", SF_FORMAT_WAV}, {".snd", SF_FORMAT_AU}};
    if (extension.empty()) return format.container != 0 ? format.container : SF_FORMAT_WAV;
    const auto found = byExtension.find(extension);
    if (found == byExtension.end()) {
        std::string known;
        for (const auto& entry : byExtension) known += " " + entry.first;
        throw std::invalid_argument(extension + " is not one of the audio file types" + known);
    }
    return found->second == SF_FORMAT_WAV && format.container == SF_FORMAT_WAVEX ? SF_FORMAT_WAVEX : found->second;
}

bool containerTakes(int container, const SampleCoding& coding) {
    // libsndfile reads MP3 inside WAV, and so passes the pair, but cannot write it.
    if (coding.code == SF_FORMAT_MPEG_LAYER_III) return container == SF_FORMAT_MPEG;
    const SF_INFO info{.samplerate = 48000, .channels = 1, .format = container | coding.code};
    return sf_format_check(&info) != 0;
}

const SampleCoding& chooseCoding(int container, std::string_view name, bool insist) {
    for (const SampleCoding& coding : kSampleCodings) {
        if (coding.name == name && containerTakes(container, coding)) return coding;
    }
    const bool companded = name == "ulaw" || name == "alaw";
    std::string possible;
    for (const SampleCoding& coding : kSampleCodings) {
        if (!containerTakes(container, coding)) continue;
        if (!insist) return companded ? chooseCoding(container, "pcm16", false) : coding;
        if (!possible.ends_with(coding.name)) possible += " " + std::string(coding.name);
    }
    throw std::invalid_argument("this file type cannot hold " + std::string(name) + " samples, only" + possible);
}

}  // namespace

std::vector<std::string> sampleFormatNames() {
    std::vector<std::string> names;
    for (const SampleCoding& coding : kSampleCodings) {
        if (names.empty() || names.back() != coding.name) names.emplace_back(coding.name);
    }
    return names;
}

std::string sampleFormatName(int code) { return std::string(codingOf(code).name); }

int integerBits(int code) { return codingOf(code).bits; }

std::uint64_t frameLimit(int code, std::size_t channels) {
    const int container = code & SF_FORMAT_TYPEMASK;
    if (container != SF_FORMAT_WAV && container != SF_FORMAT_WAVEX && container != SF_FORMAT_AIFF) {
        return std::numeric_limits<std::uint64_t>::max();
    }
    constexpr std::uint64_t kSampleBytes = (1ULL << 32U) - (1ULL << 20U);  // the rest is room for the header
    return kSampleBytes / (channels * codingOf(code).bytes);
}

int outputFormatCode(const std::string& path, const AudioFormat& format, std::string_view wanted) {
    const std::string extension = lowerCase(std::filesystem::path(path).extension().string());
    const int container = containerFor(extension, format);
    const std::string_view usual = extension == ".opus" ? std::string_view("opus") : format.sampleFormat;
    const int samples = chooseCoding(container, wanted.empty() ? usual : wanted, !wanted.empty()).code;
    if (format.frames <= frameLimit(container | samples, format.channels)) return container | samples;
    if (container == SF_FORMAT_AIFF) throw std::invalid_argument("AIFF holds at most 4 GB; use .wav or .caf");
    return SF_FORMAT_RF64 | samples;
}

}  // namespace bandsplit
