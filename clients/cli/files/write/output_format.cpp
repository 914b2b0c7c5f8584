#include "clients/cli/files/write/output_format.hpp"

#include <algorithm>
#include <filesystem>
#include <stdexcept>

#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

const std::map<std::string, Container>& containersByType() {
    using enum Container;
    static const std::map<std::string, Container> containers{
        {"wav", wav},   {"wave", wav},  {"bwf", wav},  {"rf64", rf64}, {"w64", w64}, {"aif", aiff},
        {"aiff", aiff}, {"aifc", aiff}, {"caf", caf},  {"au", au},     {"snd", au},  {"flac", flac},
        {"ogg", ogg},   {"oga", ogg},   {"opus", ogg}, {"mp3", mp3},   {"m4a", m4a}, {"m4b", m4a}};
    return containers;
}

/// In the order in which they stand in for one that the container cannot hold.
std::vector<std::string> sampleFormatsOf(Container container) {
    if (container == Container::flac) return {"pcm24", "pcm16", "pcm8", "pcm32"};
    if (container == Container::ogg) return {"vorbis", "opus"};
    if (container == Container::mp3) return {"mp3"};
    if (container == Container::m4a) return {"pcm24", "pcm16", "aac"};
    return {"float", "pcm24", "pcm16", "pcm32", "double", "pcm8", "ulaw", "alaw"};
}

std::string typeOfOutput(const std::string& path, const OutputFlags& flags) {
    const std::string extension = lowerCase(std::filesystem::path(path).extension().string());
    if (extension.empty()) return flags.type;
    std::string type = extension.substr(1);
    if (!flags.type.empty() && !containersByType().contains(type)) return flags.type;
    if (!containersByType().contains(type)) {
        std::string known;
        for (const std::string& name : fileTypeNames()) (known += " .") += name;
        throw std::invalid_argument(extension + " is not one of the audio file types" + known);
    }
    if (!flags.type.empty() && containersByType().at(type) != containersByType().at(flags.type)) {
        throw std::invalid_argument("--type " + flags.type + " goes against its extension");
    }
    return type;
}

Container containerOfSource(const std::string& path, const AudioFormat& source) {
    // M4A cannot be read as it comes through a pipe.
    const bool isAwkward = source.container == Container::other ? path == "-" || source.sndfileContainer == 0
                                                                : path == "-" && source.container == Container::m4a;
    return isAwkward ? Container::wav : source.container;
}

std::string chooseSampleFormat(Container container, const AudioFormat& source, const OutputFlags& flags) {
    const std::vector<std::string> possible = sampleFormatsOf(container);
    if (holdsSampleFormat(container, flags.sampleFormat)) return flags.sampleFormat;
    if (!flags.sampleFormat.empty()) {
        std::string names;
        for (const std::string& name : possible) (names += ' ') += name;
        throw std::invalid_argument("this file type cannot hold " + flags.sampleFormat + " samples, only" + names);
    }
    if (container == Container::m4a && (isLossyFormat(source.sampleFormat) || !flags.quality.empty())) return "aac";
    // Few programs read FLAC of 32 bits.
    if (container == Container::flac && source.sampleFormat == "pcm32" && source.flacBits == 0) return "pcm24";
    if (holdsSampleFormat(container, source.sampleFormat)) return source.sampleFormat;
    const bool isShort = sampleBytes(source.sampleFormat) == 1 && holdsSampleFormat(container, "pcm16");
    return isShort ? "pcm16" : possible.front();
}

int chooseRateHz(const std::string& sampleFormat, int rateHz) {
    static const std::map<std::string, std::vector<int>> kRatesHz{
        {"opus", {8000, 12000, 16000, 24000, 48000}},
        {"mp3", {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000}},
        {"aac", {7350, 8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000}}};
    if (!kRatesHz.contains(sampleFormat)) return rateHz;
    const std::vector<int>& rates = kRatesHz.at(sampleFormat);
    return *std::ranges::lower_bound(rates, std::min(rateHz, rates.back()));
}

/// AAC and ALAC have one layout for each number of channels.
Speakers m4aSpeakers(const AudioFormat& output) {
    if (output.channels == 4) return speakersOfMask(0x107, 4);
    if (output.sampleFormat == "aac" || output.channels < 7) return usualSpeakers(output.channels);
    return speakersOfMask(output.channels == 7 ? 0x13F : 0xFF, output.channels);
}

Speakers chooseSpeakers(const AudioFormat& output, const Speakers& source) {
    using enum Container;
    const bool areForNoSpeakers = !source.empty() && maskOfSpeakers(source) == 0;
    if (output.sampleFormat == "opus" && areForNoSpeakers) return source;
    if (output.container == m4a) return m4aSpeakers(output);
    if (output.container == ogg || output.container == mp3) return usualSpeakers(output.channels);
    if (output.container == au || output.container == other || source.empty()) return {};
    return output.container == aiff || output.container == caf ? source
                                                               : speakersOfMask(maskOfSpeakers(source), source.size());
}

void checkChannelCount(const AudioFormat& output) {
    using enum Container;
    const std::size_t limit = output.container == mp3                               ? 2
                              : output.container == flac || output.container == m4a ? 8
                              : output.container == ogg                             ? 255
                                                                                    : output.channels;
    if (output.channels <= limit) return;
    throw std::invalid_argument("this file type cannot hold " + std::to_string(output.channels) + " channels, only " +
                                std::to_string(limit));
}

}  // namespace

std::vector<std::string> fileTypeNames() {
    std::vector<std::string> names;
    for (const auto& entry : containersByType()) names.push_back(entry.first);
    return names;
}

bool holdsSampleFormat(Container container, const std::string& sampleFormat) {
    return std::ranges::count(sampleFormatsOf(container), sampleFormat) > 0;
}

AudioFormat outputFormat(const std::string& path, const AudioFormat& source, const OutputFlags& flags) {
    using enum Container;
    if (!flags.quality.empty()) parseQuality(flags.quality);
    const std::string type = typeOfOutput(path, flags);
    AudioFormat output = source;
    output.container = type.empty() ? containerOfSource(path, source) : containersByType().at(type);
    output.sampleFormat =
        type == "opus" && flags.sampleFormat.empty() ? "opus" : chooseSampleFormat(output.container, source, flags);
    if (output.container != flac || !flags.sampleFormat.empty()) output.flacBits = 0;
    output.rateHz = chooseRateHz(output.sampleFormat, source.rateHz);
    checkChannelCount(output);
    output.speakers = chooseSpeakers(output, source.speakers);
    output.bFormat &= output.container == wav || output.container == rf64 || output.container == w64;
    return output;
}

std::vector<std::string> formatWarnings(const AudioFormat& output, const AudioFormat& source,
                                        const OutputFlags& flags) {
    std::vector<std::string> warnings;
    if (!flags.quality.empty() && !isLossyFormat(output.sampleFormat)) {
        warnings.emplace_back("is not lossy, so --quality has no effect");
    }
    if (output.rateHz != source.rateHz) {
        warnings.push_back("is resampled to " + std::to_string(output.rateHz) + " Hz, since " + output.sampleFormat +
                           " cannot hold " + std::to_string(source.rateHz) + " Hz");
    }
    if (!unlessPlain(source.speakers).empty() && !haveSameSpeakers(output.speakers, source.speakers)) {
        warnings.push_back("cannot hold the channel mask (speakers: " + speakerNames(source.speakers) + ')');
        if (maskOfSpeakers(output.speakers) != 0)
            warnings.back() += ", and will play on " + speakerNames(output.speakers);
    }
    if (source.bFormat && !output.bFormat) warnings.emplace_back("cannot hold the mark of ambisonic B-format");
    return warnings;
}

}  // namespace bandsplit
