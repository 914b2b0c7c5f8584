#include "protocol/parameters/curve_rows.hpp"

#include <stdexcept>

#include "engine/support/text.hpp"

namespace bandsplit {

Arguments curveArguments(const Curve& curve) {
    if (curve.empty()) return {std::string("off")};
    Arguments arguments;
    for (const CurvePoint& point : curve.points())
        arguments.insert(arguments.end(), {toArgument(point.hz), toArgument(point.db)});
    return arguments;
}

Curve curveFrom(const Arguments& arguments) {
    if (arguments.size() % 2 != 0)
        throw std::invalid_argument("needs pairs of Hz and dB, or off, but got " + std::to_string(arguments.size()) +
                                    " numbers");
    if (arguments.size() > 2 * kMaxCurvePoints)
        throw std::invalid_argument("a curve has up to " + std::to_string(kMaxCurvePoints) + " points, not " +
                                    std::to_string(arguments.size() / 2));
    std::vector<CurvePoint> points;
    for (std::size_t index = 0; index < arguments.size(); index += 2) {
        const CurvePoint point{fromArgument<float>(arguments[index]),
                               std::max(fromArgument<float>(arguments[index + 1]), kSilentDb)};
        const std::string name = "point " + std::to_string(index / 2 + 1);
        if (point.hz < 0.001F || point.hz > 1e6F)
            throw std::invalid_argument(name + " is at " + numberText(point.hz) +
                                        " Hz, and must be from 0.001 to 1000000 Hz");
        if (point.db > kHighestCurveDb)
            throw std::invalid_argument(name + " has " + numberText(point.db) + " dB, and the most is " +
                                        numberText(kHighestCurveDb));
        points.push_back(point);
    }
    std::ranges::sort(points, {}, &CurvePoint::hz);
    if (const auto twin = std::ranges::adjacent_find(points, {}, &CurvePoint::hz); twin != points.end())
        throw std::invalid_argument("two points are at " + numberText(twin->hz) + " Hz");
    return Curve(std::move(points));
}

}  // namespace bandsplit
