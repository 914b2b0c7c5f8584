#include "engine/response/detail/curves.hpp"

#include <algorithm>
#include <cmath>

namespace bandsplit {
namespace {

constexpr float kMaxDbBeyondEnds = 1.0F / 3;

/// The stretch between two points, over the logarithm of the frequency.
struct CurveSpan {
    CurveSpan(std::span<const CurvePoint> points, std::size_t first)
        : from(std::log(points[first].hz)),
          width(std::max(std::log(points[first + 1].hz) - from, 1e-7F)),
          slope((points[first + 1].db - points[first].db) / width) {}

    float from;
    float width;
    float slope;
};

float slopeAtPoint(std::span<const CurvePoint> points, std::size_t point) {
    if (points.size() == 1) return 0;
    const CurveSpan before(points, std::max<std::size_t>(point, 1) - 1);
    const CurveSpan after(points, std::min(point, points.size() - 2));
    if (before.slope * after.slope <= 0) return 0;
    const float weightBefore = before.width + 2 * after.width;
    const float weightAfter = 2 * before.width + after.width;
    return (weightBefore + weightAfter) / (weightBefore / before.slope + weightAfter / after.slope);
}

/// `within(first)` gives the formula for the span from that point on, and `beyond(point)` the one outside an end. Both
/// take the distance from that point, and give the dB on top of its own.
template <typename Within, typename Beyond>
void addCurve(std::span<const CurvePoint> points, std::span<const float> logHz, std::span<float> db, Within within,
              Beyond beyond) {
    std::size_t bin = 0;
    const auto addUpTo = [&](float end, std::size_t point, const auto& formula) {
        const float from = std::log(points[point].hz);
        const auto last =
            static_cast<std::size_t>(std::lower_bound(logHz.begin() + bin, logHz.end(), end) - logHz.begin());
        for (; bin < last; ++bin) db[bin] += points[point].db + formula(logHz[bin] - from);
    };
    addUpTo(std::log(points.front().hz), 0, beyond(0));
    for (std::size_t first = 0; first + 1 < points.size(); ++first)
        addUpTo(std::log(points[first + 1].hz), first, within(first));
    addUpTo(HUGE_VALF, points.size() - 1, beyond(points.size() - 1));
}

}  // namespace

void addStraightCurve(std::span<const CurvePoint> points, std::span<const float> logHz, std::span<float> db) {
    addCurve(
        points, logHz, db,
        [&](std::size_t first) { return [slope = CurveSpan(points, first).slope](float x) { return slope * x; }; },
        [](std::size_t /*point*/) { return [](float /*x*/) { return 0.0F; }; });
}

void addSmoothCurve(std::span<const CurvePoint> points, std::span<const float> logHz, std::span<float> db) {
    const auto within = [&](std::size_t first) {
        const CurveSpan span(points, first);
        const float start = slopeAtPoint(points, first);
        const float end = slopeAtPoint(points, first + 1);
        const float second = (3 * span.slope - 2 * start - end) / span.width;
        const float third = (start + end - 2 * span.slope) / (span.width * span.width);
        return [=](float x) { return x * (start + x * (second + x * third)); };
    };
    const auto beyond = [&](std::size_t point) {
        return [slope = slopeAtPoint(points, point) / kMaxDbBeyondEnds](float x) {
            return kMaxDbBeyondEnds * slope * x / std::sqrt(1 + slope * x * slope * x);
        };
    };
    addCurve(points, logHz, db, within, beyond);
}

}  // namespace bandsplit
