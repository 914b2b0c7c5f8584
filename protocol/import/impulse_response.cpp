#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/precise_fft.hpp"
#include "protocol/import/readers.hpp"

namespace bandsplit::importing {
namespace {

/// The FFT is 16 times as long as the response where these allow, so that a line between its bins is close.
constexpr std::size_t kShortestImpulseFft = std::size_t{1} << 17U;
constexpr std::size_t kLongestImpulseFft = 2 * kMaxImpulseFrames;

Points magnitudeOf(const std::vector<float>& samples, double rateHz) {
    const std::size_t size = std::clamp(std::bit_ceil(16 * samples.size()), kShortestImpulseFft, kLongestImpulseFft);
    PreciseFft fft(size);
    const std::span<PreciseComplex> bins = fft.values();
    std::fill(std::ranges::copy(samples, bins.begin()).out, bins.end(), 0);
    fft.forward();
    Points points;
    const double stepHz = rateHz / static_cast<double>(size);
    for (std::size_t bin = 1; bin <= size / 2; ++bin)
        points.push_back({static_cast<double>(bin) * stepHz, amplitudeToDb(std::abs(fft.values()[bin]))});
    return thinnedPoints(points, points.size());
}

}  // namespace

void readImpulseResponse(const std::string& path, const Place& namedAt, const Destination& into) {
    const Place place = namedAt.file.empty() ? Place{path} : namedAt;
    ImpulseResponse response;
    try {
        response = into.options.files.readImpulse(path, namedAt.file);
    } catch (const std::runtime_error& error) {
        place.refuse(error.what());
    }
    if (response.channels.empty() || response.channels[0].empty()) place.refuse("the impulse response is empty");
    for (const std::vector<float>& samples : response.channels) {
        if (samples.size() > kMaxImpulseFrames)
            place.refuse("an impulse response may have " + std::to_string(kMaxImpulseFrames) + " samples at most");
        if (!std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); }))
            place.refuse("the impulse response has samples that are not numbers");
    }
    into.result.warn(place, "only the magnitude of the impulse response is kept, and not its phase, delay or echoes");
    into.result.assumesMinimumPhase = true;

    const std::size_t count = response.channels.size();
    std::vector<ChannelSet> fed(count);
    std::size_t turn = 0;
    for (std::size_t channel = 0; channel < into.options.channels; ++channel) {
        if (into.channels[channel]) fed[turn++ % count].set(channel);
    }
    if (count == 1) fed[0] = into.channels;
    if (turn < count)
        into.result.warn(place, "the impulse response's channels after " + std::to_string(turn) + " are not used");
    for (std::size_t index = 0; index < std::min(turn, count); ++index)
        into.result.add(magnitudeOf(response.channels[index], response.rateHz), place, fed[index]);
}

}  // namespace bandsplit::importing
