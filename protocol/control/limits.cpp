#include "protocol/control/limits.hpp"

#include <cmath>
#include <stdexcept>

#include "engine/live/cost.hpp"

namespace bandsplit {
namespace {

constexpr double kMaxLoad = 0.8;
constexpr double kMegabyte = 1 << 20;
constexpr double kMaxLiveBytes = 1024 * kMegabyte;
constexpr double kMaxOfflineBytes = 4096 * kMegabyte;

void checkDirectForm(const Settings& settings) {
    const GateSettings& gate = settings.gate;
    if (settings.hop != 1 || !gate.enable || (gate.law == GateLaw::expander && !gate.adapt)) return;
    throw std::invalid_argument(
        "the wiener law and /noise/adapt work on frames, so they need an /engine/hop of 16 or more");
}

}  // namespace

void checkLimits(const Settings& settings, const Settings* playing, const StreamFormat& format, Pace pace) {
    checkDirectForm(settings);
    const Cost cost = estimateCost(settings, format);
    const double maxBytes = pace == Pace::realTime ? kMaxLiveBytes : kMaxOfflineBytes;
    const bool tooSlow = pace == Pace::realTime && cost.load > kMaxLoad;
    if (!tooSlow && cost.bytes <= maxBytes) return;
    const Cost present = playing != nullptr ? estimateCost(*playing, format) : Cost();
    if (cost.load <= present.load && cost.bytes <= std::max(present.bytes, maxBytes)) return;
    const auto whole = [](double number) { return std::to_string(std::lround(number)); };
    const std::string need =
        tooSlow ? whole(100 * cost.load) + "% of a core, and the limit is " + whole(100 * kMaxLoad) + "%"
                : whole(cost.bytes / kMegabyte) + " MB, and the limit is " + whole(maxBytes / kMegabyte) + " MB";
    throw std::invalid_argument("with " + std::to_string(format.outputs()) +
                                " outputs these settings would need about " + need +
                                "; use fewer taps, a longer hop, fewer splits or a linked gate");
}

}  // namespace bandsplit
