#include "engine/dsp/detail/spectrum_kernels.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "engine/dsp/fir_kernels.hpp"
#include "tests/support/signals.hpp"
#include "tests/support/vector_widths.hpp"

namespace bandsplit::test {
namespace {

constexpr std::size_t kUnevenCount = 107;  // whole vectors of any width, and some left over

void checkLogarithmsAndExponentials() {
    const Signal x = noise(2 * kUnevenCount, 1, 12);
    Signal real = x;
    Signal pairs = x;
    Signal logs(x.size(), 7);
    kernels::exponential(real.data(), kUnevenCount);
    kernels::exponential(reinterpret_cast<Complex*>(pairs.data()), kUnevenCount);
    kernels::halfLogarithm(logs.data(), real.data(), 1e-3F, kUnevenCount);
    for (std::size_t i = 0; i < kUnevenCount; ++i) {
        EXPECT_NEAR(real[i] / std::exp(double{x[i]}), 1, 1e-6);
        EXPECT_NEAR(logs[i], std::log(real[i] + 1e-3) / 2, 1e-6);
        const std::complex<double> result(pairs[2 * i], pairs[2 * i + 1]);
        EXPECT_LT(std::abs(result / std::exp(std::complex<double>(x[2 * i], x[2 * i + 1])) - 1.0), 2e-6);
    }
    EXPECT_EQ(real[kUnevenCount], x[kUnevenCount]);
    EXPECT_EQ(logs[kUnevenCount], 7);
}

void checkSectionsAndDirectFilters() {
    const Signal x = noise(kUnevenCount + 20, 2, 3);
    const Signal taps = noise(20, 3);
    Signal squares(kUnevenCount);
    Signal powers(kUnevenCount, 2);
    Signal filtered(kUnevenCount);
    for (std::size_t i = 0; i < kUnevenCount; ++i) squares[i] = x[i] * x[i];
    kernels::multiplyBySection(powers.data(), squares.data(), {1, 3, 2}, {2, 0.5, 1}, kUnevenCount);
    kernels::filterDirectly(filtered.data(), &x[20], taps, kUnevenCount);
    for (std::size_t i = 0; i < kUnevenCount; ++i) {
        const std::complex<double> s(0, x[i]);
        EXPECT_NEAR(powers[i] / std::norm((1.0 + s * (3.0 + 2.0 * s)) / (2.0 + s * (0.5 + s))), 2, 1e-5);
        EXPECT_NEAR(filtered[i], std::inner_product(taps.rbegin(), taps.rend(), &x[i + 1], 0.0), 1e-5);
    }
}

TEST(SpectrumKernels, FollowTheirFormulasAtEveryWidth) {
    forEachVectorWidth(checkLogarithmsAndExponentials);
    forEachVectorWidth(checkSectionsAndDirectFilters);
}

}  // namespace
}  // namespace bandsplit::test
