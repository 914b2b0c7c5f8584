#include "engine/response/output_delay.hpp"

#include <cmath>

#include "engine/dsp/window.hpp"

namespace bandsplit {
namespace {

/// Less than this is what rounding leaves of a whole number of samples that was given in ms.
constexpr double kMinFraction = 0.003;

}  // namespace

OutputDelay::OutputDelay(const RigSettings& rig, const Geometry& geometry, std::size_t port) {
    const std::size_t split = port / geometry.format.channels;
    const double ms = static_cast<double>(rig.channels[port % geometry.format.channels].delayMs) +
                      (split > 0 ? rig.splits[split - 1].delayMs : 0);
    if (ms == 0) return;
    const double frames = ms * geometry.format.rateHz / 1000;
    whole = static_cast<std::size_t>(std::lround(frames));
    const double left = frames - static_cast<double>(whole);
    const bool hasRoom = geometry.hop > 1 && !geometry.isCausal() && !geometry.isMidSide;
    if (hasRoom && std::abs(left) >= kMinFraction) fraction = static_cast<float>(left);
}

FractionTaps::FractionTaps(float fraction) {
    for (std::size_t n = 0; n < taps.size(); ++n)
        taps[n] = static_cast<float>(kaiserSinc(static_cast<double>(n) - kReach - fraction, kReach + 1, 9));
}

}  // namespace bandsplit
