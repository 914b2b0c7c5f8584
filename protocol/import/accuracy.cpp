#include "protocol/import/accuracy.hpp"

#include <algorithm>

#include "engine/dsp/decibels.hpp"
#include "engine/response/response.hpp"

namespace bandsplit::importing {
namespace {

constexpr double kLowestCheckedDb = -60;
constexpr double kChecksPerOctave = 192;
constexpr std::size_t kMaxCheckedCorners = 8192;

/// A grid, with the centre of each filter and the corners of the curves, where the errors are greatest.
std::vector<double> checkedFrequencies(const Equalization& equalization, std::size_t channel, double highestHz) {
    std::vector<double> all = logSpacedHz(10, highestHz, kChecksPerOctave);
    std::vector<double> corners;
    for (const Stage& stage : equalization.stages()) {
        if (!stage.channels[channel]) continue;
        if (const auto* filter = std::get_if<FilterSettings>(&stage.shape)) all.push_back(filter->frequencyHz);
        if (const auto* points = std::get_if<Points>(&stage.shape)) {
            for (const Point& point : *points) corners.push_back(point.hz);
        }
    }
    for (std::size_t index = 0; index < corners.size(); index += 1 + corners.size() / kMaxCheckedCorners)
        all.push_back(corners[index]);
    all.insert(all.end(), {20, 20000});
    std::erase_if(all, [&](double hz) { return hz < 10 || hz > highestHz; });
    return all;
}

}  // namespace

AskedLevels::AskedLevels(const Equalization& equalization, const StreamFormat& format) : format_(format) {
    for (std::size_t index = 0; index < format.channels; ++index) {
        const auto hasSameStages = [&](const Channel& other) {
            return std::ranges::all_of(equalization.stages(), [&](const Stage& stage) {
                return stage.channels[index] == stage.channels[other.index];
            });
        };
        if (std::ranges::any_of(channels_, hasSameStages)) continue;
        Points levels;
        for (const double hz : checkedFrequencies(equalization, index, format.rateHz / 2))
            levels.push_back({hz, equalization.levelAt(index, hz)});
        channels_.push_back({index, std::move(levels)});
    }
}

Extreme AskedLevels::peak() const {
    Extreme peak;
    for (const Channel& channel : channels_) {
        const Point highest = std::ranges::max(channel.levels, {}, &Point::db);
        if (highest.db > peak.db) peak = {highest.db, highest.hz, channel.index};
    }
    return peak;
}

Extreme AskedLevels::worstError(const Settings& settings) const {
    Extreme worst{0, 20};
    for (const Channel& channel : channels_) {
        const HeardResponse heard(settings, format_, channel.index);
        for (const auto& [hz, db] : channel.levels) {
            if (hz < 20 || hz > 20000 || db < kLowestCheckedDb) continue;
            const double errorDb = std::abs(amplitudeToDb(std::abs(heard.at(hz))) - db);
            if (errorDb > worst.db) worst = {errorDb, hz, channel.index};
        }
    }
    return worst;
}

}  // namespace bandsplit::importing
