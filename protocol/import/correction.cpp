#include <algorithm>
#include <cmath>

#include "engine/dsp/slope.hpp"
#include "protocol/import/numbers.hpp"
#include "protocol/import/readers.hpp"
#include "protocol/import/table.hpp"

namespace bandsplit::importing {
namespace {

constexpr double kCorrectionPointsPerOctave = 192;
constexpr double kMidRangeFromHz = 200;
constexpr double kMidRangeToHz = 4000;
/// A mid-range that is so far under the range to be corrected is not played by this speaker, as with a subwoofer.
constexpr double kAbsentMidRangeDb = 20;
constexpr double kBoostKneeDb = 1;
constexpr double kFadeOctaves = 0.5;

Table readTableAs(const Source& source, TableRole role, Equalization& result) {
    if (isAudacity(source) || isApo(source) || isMiniDsp(source))
        Place{source.name}.refuse("this holds an equalizer's settings, not a table of frequencies and levels");
    return readTable(source, role, result);
}

Points optionalTable(const std::optional<NamedBytes>& file, TableRole role, Equalization& result) {
    return file ? readTableAs({file->bytes, file->name}, role, result).points : Points();
}

/// The mean over log frequency. It is exact, so a dense table is averaged and not sampled.
double meanLevel(const Points& points, double fromHz, double toHz) {
    Point last{fromHz, levelAt(points, fromHz)};
    double area = 0;
    const auto addUpTo = [&](const Point& next) {
        area += (last.db + next.db) / 2 * std::log(next.hz / last.hz);
        last = next;
    };
    for (auto point = std::ranges::upper_bound(points, fromHz, {}, &Point::hz);
         point != points.end() && point->hz < toHz; ++point)
        addUpTo(*point);
    addUpTo({toHz, levelAt(points, toHz)});
    return area / std::log(toHz / fromHz);
}

/// Under a Hann window that is `octaves` wide at half its height. The points are equally spaced in log frequency.
Points smoothedPoints(const Points& points, double octaves) {
    const double reach = octaves * kCorrectionPointsPerOctave;
    const auto last = std::ssize(points) - 1;
    Points smoothed = points;
    for (std::ptrdiff_t centre = 0; centre <= last; ++centre) {
        double sum = 0;
        double weights = 0;
        for (auto offset = -std::lround(reach); offset <= std::lround(reach); ++offset) {
            const double weight = hannSlope(1 - static_cast<double>(std::abs(offset)) / reach);
            sum += weight * points[std::clamp<std::ptrdiff_t>(centre + offset, 0, last)].db;
            weights += weight;
        }
        smoothed[centre].db = sum / weights;
    }
    return smoothed;
}

/// A parabola joins the two straight parts, as a corner would take many taps.
double limitedBoost(double db, double maxBoostDb) {
    const double knee = std::min(kBoostKneeDb, maxBoostDb);
    if (db <= maxBoostDb - knee) return db;
    return db >= maxBoostDb + knee ? maxBoostDb : maxBoostDb - std::pow(maxBoostDb + knee - db, 2) / (4 * knee);
}

}  // namespace

double addCorrection(const Source& measurement, const Destination& into) {
    const CorrectionOptions& options = into.options.correction;
    const Place place{measurement.name};
    const Points measured = readTableAs(measurement, TableRole::measurement, into.result).points;
    const Points target = optionalTable(options.target, TableRole::target, into.result);
    const Points microphone = optionalTable(options.microphone, TableRole::microphone, into.result);
    const double fromHz = std::max(options.fromHz, measured.front().hz);
    const double toHz = std::min(options.toHz, measured.back().hz);
    const auto rangeText = [](double low, double high) {
        return roundedNumber(low, 0) + " to " + roundedNumber(high, 0) + " Hz";
    };
    if (toHz < 1.1 * fromHz) {
        place.refuse("it covers " + rangeText(measured.front().hz, measured.back().hz) +
                     ", and so too little of the range to correct, " + rangeText(options.fromHz, options.toHz));
    }

    Points wanted;
    const double halfStep = std::exp2(0.5 / kCorrectionPointsPerOctave);
    const double fade = std::exp2(kFadeOctaves);
    for (const double hz : logSpacedHz(std::min(fromHz, kMidRangeFromHz) / fade, std::max(toHz, kMidRangeToHz) * fade,
                                       kCorrectionPointsPerOctave)) {
        const auto mean = [&](const Points& points) { return meanLevel(points, hz / halfStep, hz * halfStep); };
        wanted.push_back({hz, mean(target) - (mean(measured) - mean(microphone))});
    }
    double levelFromHz = std::max(kMidRangeFromHz, measured.front().hz);
    double levelToHz = std::min(kMidRangeToHz, measured.back().hz);
    if (levelToHz < 2 * levelFromHz ||
        meanLevel(wanted, levelFromHz, levelToHz) > meanLevel(wanted, fromHz, toHz) + kAbsentMidRangeDb) {
        levelFromHz = fromHz;
        levelToHz = toHz;
    }
    const double offsetDb = meanLevel(wanted, levelFromHz, levelToHz);

    Points correction = smoothedPoints(wanted, 1 / options.smoothingPerOctave);
    for (Point& point : correction) {
        const double octavesOutside = std::max(std::log2(fromHz / point.hz), std::log2(point.hz / toHz));
        point.db = limitedBoost(point.db - offsetDb, options.maxBoostDb) * hannSlope(1 - octavesOutside / kFadeOctaves);
    }
    const double highestDb = std::ranges::max(correction, {}, &Point::db).db;
    into.result.notes.push_back(place.says(
        "read as a measurement, and corrected to " + (options.target ? options.target->name : "a flat target") +
        " from " + rangeText(fromHz, toHz) + ", level over " + rangeText(levelFromHz, levelToHz) + ", smoothed to 1/" +
        roundedNumber(options.smoothingPerOctave, 2) + " octave, with at most " + roundedNumber(options.maxBoostDb, 1) +
        " dB of boost"));
    into.result.assumesMinimumPhase = true;
    into.result.add(thinnedPoints(correction, correction.size()), place, into.channels);
    return highestDb;
}

}  // namespace bandsplit::importing
