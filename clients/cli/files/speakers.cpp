#include "clients/cli/files/speakers.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace bandsplit {
namespace {

constexpr std::array<const char*, kNoSpeaker + 1> kSpeakerNames{"FL",  "FR",  "FC",  "LFE", "BL",  "BR",  "FLC",
                                                                "FRC", "BC",  "SL",  "SR",  "TC",  "TFL", "TFC",
                                                                "TFR", "TBL", "TBC", "TBR", "none"};

/// A lone surround pair is called side by some formats and back by others.
Speakers withSurroundsAtBack(Speakers speakers) {
    if ((maskOfSpeakers(speakers) & 0x30U) != 0) return speakers;
    std::ranges::replace(speakers, 9, 4);
    std::ranges::replace(speakers, 10, 5);
    return speakers;
}

}  // namespace

Speakers speakersOfMask(std::uint64_t mask, std::size_t channels) {
    Speakers speakers;
    for (int bit = 0; bit < kNoSpeaker; ++bit) {
        if ((mask >> bit & 1U) != 0) speakers.push_back(bit);
    }
    speakers.resize(channels, kNoSpeaker);
    return speakers;
}

std::uint32_t maskOfSpeakers(const Speakers& speakers) {
    std::uint32_t mask = 0;
    for (const int speaker : speakers) mask |= speaker == kNoSpeaker ? 0 : 1U << speaker;
    return mask;
}

Speakers usualSpeakers(std::size_t channels) {
    constexpr std::array<std::uint32_t, 9> kMasks{0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3F, 0x70F, 0x63F};
    return speakersOfMask(channels < kMasks.size() ? kMasks[channels] : 0, channels);
}

Speakers vorbisSpeakers(std::size_t channels) {
    constexpr std::array kOrder{0, 2, 1, 9, 10, 4, 5, 8, 3};
    Speakers speakers = usualSpeakers(channels);
    std::ranges::sort(speakers, {}, [&](int speaker) { return std::ranges::find(kOrder, speaker); });
    return speakers;
}

Speakers unlessPlain(Speakers speakers) {
    if (speakers.size() <= 2 && speakers == usualSpeakers(speakers.size())) speakers.clear();
    return speakers;
}

bool areValidSpeakers(const Speakers& speakers, std::size_t channels) {
    if (speakers.size() != channels) return false;
    if (std::ranges::any_of(speakers, [](int speaker) { return speaker < 0 || speaker > kNoSpeaker; })) return false;
    return std::popcount(maskOfSpeakers(speakers)) + std::ranges::count(speakers, kNoSpeaker) == std::ssize(speakers);
}

std::vector<std::size_t> channelsFor(const Speakers& to, const Speakers& from) {
    constexpr int kTaken = -1;
    const Speakers wanted = withSurroundsAtBack(to);
    Speakers left = withSurroundsAtBack(from);
    std::vector<std::size_t> channels(to.size());
    for (std::size_t c = 0; c < to.size(); ++c) {
        channels[c] = std::ranges::find(left, wanted[c]) - left.begin();
        if (channels[c] < left.size()) left[channels[c]] = kTaken;
    }
    for (std::size_t& channel : channels) {
        if (channel < left.size()) continue;
        channel = std::ranges::find_if(left, [](int speaker) { return speaker != kTaken; }) - left.begin();
        left.at(channel) = kTaken;
    }
    return channels;
}

bool haveSameSpeakers(const Speakers& first, const Speakers& second) {
    return std::ranges::is_permutation(withSurroundsAtBack(first), withSurroundsAtBack(second));
}

std::string speakerNames(const Speakers& speakers) {
    if (maskOfSpeakers(speakers) == 0) return "none";
    std::string names;
    for (const int speaker : speakers) (names += names.empty() ? "" : " ") += kSpeakerNames.at(speaker);
    return names;
}

}  // namespace bandsplit
