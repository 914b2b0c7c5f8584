#include "clients/cli/files/quantizer.hpp"

#include <algorithm>
#include <cmath>

namespace bandsplit {
namespace {

/// To the nearest whole number for |x| < 2^51, without a call into the maths library.
double nearestWhole(double x) {
    constexpr double kShift = 0x1.8p52;
    return x + kShift - kShift;
}

/// Within -120 dBFS, which is above the rounding errors of the filters.
bool liesOnSteps(std::span<const float> samples, double fullScale) {
    return std::ranges::all_of(samples, [=](double sample) {
        return std::abs(sample * fullScale - nearestWhole(sample * fullScale)) <= 1e-6 * fullScale;
    });
}

/// Each file has its own dither, so that the noise of files which are mixed later does not add up in phase.
std::uint64_t nextDitherSeed() {
    static std::uint64_t seed = 0;
    return seed += 0x9E3779B97F4A7C15;
}

}  // namespace

Quantizer::Quantizer(int bits) : bits_(bits), random_(nextDitherSeed()) {}

void Quantizer::convert(std::span<const float> samples, std::int32_t* integers, std::size_t stride) {
    const double fullScale = std::ldexp(1.0, bits_ - 1);
    const double ditherStep = bits_ <= 16 && !liesOnSteps(samples, fullScale) ? 0x1p-16 : 0;
    const auto shift = static_cast<unsigned>(32 - bits_);
    std::uint64_t random = random_;
    float peak = 0;
    for (const float sample : samples) {
        random = random * 6364136223846793005U + 1442695040888963407U;  // Knuth's generator; its high bits are sound
        const int dither = static_cast<int>(random >> 48U) - static_cast<int>((random >> 32U) & 0xFFFFU);
        const double steps = std::min(fullScale - 1, std::max(-fullScale, sample * fullScale + ditherStep * dither));
        *integers = static_cast<std::int32_t>(nearestWhole(steps)) << shift;
        integers += stride;
        peak = std::max(peak, std::abs(sample));
    }
    random_ = random;
    peak_ = std::max(peak_, peak);
}

}  // namespace bandsplit
