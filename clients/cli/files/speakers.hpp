#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace bandsplit {

/// For each channel, its speaker's bit in a WAV channel mask, or kNoSpeaker. Empty if the file does not say.
using Speakers = std::vector<int>;

/// For a channel that is meant for no speaker, such as an ambisonic component or one track of many.
inline constexpr int kNoSpeaker = 18;

/// The mask's speakers in rising order, and then none for the channels that are left.
Speakers speakersOfMask(std::uint64_t mask, std::size_t channels);
std::uint32_t maskOfSpeakers(const Speakers& speakers);

/// What FLAC, Vorbis and Opus imply: mono, stereo, 3.0, quad, 5.0, 5.1, 6.1, 7.1, and no speakers beyond that.
Speakers usualSpeakers(std::size_t channels);

/// The same speakers in the order in which Vorbis and Opus store them.
Speakers vorbisSpeakers(std::size_t channels);

/// Nothing for plain mono and stereo, which need no statement; otherwise `speakers`.
Speakers unlessPlain(Speakers speakers);

/// Whether there is one for each channel, and no speaker twice.
bool areValidSpeakers(const Speakers& speakers, std::size_t channels);

/// For each of `to`, the channel of `from` that it takes: that of the same speaker if there is one. A surround pair at
/// the side stands in for one at the back, and the reverse. The rest keep their order.
std::vector<std::size_t> channelsFor(const Speakers& to, const Speakers& from);

/// Whether channelsFor() finds each channel its speaker.
bool haveSameSpeakers(const Speakers& first, const Speakers& second);

/// Such as "FL FR LFE".
std::string speakerNames(const Speakers& speakers);

}  // namespace bandsplit
