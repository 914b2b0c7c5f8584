#pragma once

#include <array>
#include <cstddef>

#include "engine/geometry.hpp"
#include "engine/rig_settings.hpp"

namespace bandsplit {

/// The delay of one port, in samples. The whole ones come from a delay line. The fraction goes into the port's filter,
/// which has taps on both sides of its centre to interpolate with, and so it adds no latency.
struct OutputDelay {
    /// Ports are ordered as in StreamFormat::outputs(). Only linear phase on frames, for left and right, has fractions.
    /// All else rounds.
    OutputDelay(const RigSettings& rig, const Geometry& geometry, std::size_t port);

    std::size_t whole = 0;
    float fraction = 0;  // from -0.5 to 0.5
};

/// A windowed sinc that delays by kReach + fraction: within 0.001 dB and 0.001 samples up to 0.454 of the rate.
struct FractionTaps {
    static constexpr std::size_t kReach = 32;

    explicit FractionTaps(float fraction);

    std::array<float, 2 * kReach + 1> taps{};
};

}  // namespace bandsplit
