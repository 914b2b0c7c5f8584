#include "clients/cli/files/write/quantizer.hpp"

#include <algorithm>
#include <cmath>
#include <random>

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

/// Returns the largest magnitude. It has no branches, so that it is vectorised.
template <bool Dithered>
float roundToSteps(std::span<const float> samples, const float* dither, int bits, std::int32_t* integers) {
    const float fullScale = std::ldexp(1.0F, bits - 1);
    const float highest = std::min(fullScale - 1, std::nextafter(fullScale, 0.0F));
    const float* in = samples.data();
    float peak = 0;
#pragma omp simd reduction(max : peak)
    for (std::size_t i = 0; i < samples.size(); ++i) {
        float steps = in[i] * fullScale;
        if constexpr (Dithered) steps += dither[i];
        steps = steps > -fullScale ? steps : -fullScale;
        steps = steps < highest ? steps : highest;
        const auto whole = static_cast<std::int32_t>(steps);
        const float rest = steps - static_cast<float>(whole);
        integers[i] = (whole + static_cast<std::int32_t>(rest + rest)) << (32 - bits);
        const float magnitude = std::abs(in[i]);
        peak = magnitude > peak ? magnitude : peak;
    }
    return peak;
}

}  // namespace

Quantizer::Quantizer(int bits, std::size_t ditherNumber) : bits_(bits) {
    std::seed_seq{ditherNumber}.generate(random_.begin(), random_.end());
}

void Quantizer::drawDither(std::size_t count) {
    dither_.resize(count + random_.size());
    for (std::size_t at = 0; at < count; at += random_.size()) {
#pragma omp simd
        for (std::size_t lane = 0; lane < random_.size(); ++lane) {
            std::uint32_t random = random_[lane];  // Marsaglia's xorshift
            random ^= random << 13U;
            random ^= random >> 17U;
            random ^= random << 5U;
            random_[lane] = random;
            const int difference = static_cast<int>(random >> 16U) - static_cast<int>(random & 0xFFFFU);
            dither_[at + lane] = static_cast<float>(difference) * 0x1p-16F;
        }
    }
}

void Quantizer::convert(std::span<const float> samples, std::int32_t* integers) {
    const bool dithered = bits_ <= 16 && !liesOnSteps(samples, std::ldexp(1.0, bits_ - 1));
    if (dithered) drawDither(samples.size());
    peak_ = std::max(peak_,
                     (dithered ? roundToSteps<true> : roundToSteps<false>)(samples, dither_.data(), bits_, integers));
}

}  // namespace bandsplit
