#include "engine/dsp/analysis_kernels.hpp"

#include <gtest/gtest.h>

#include "tests/support/signals.hpp"
#include "tests/support/vector_widths.hpp"

namespace bandsplit::test {
namespace {

void checkSumProducts() {
    const Signal x = noise(200, 1);
    const Signal y = noise(200, 2);
    const auto* a = reinterpret_cast<const Complex*>(x.data()) + 1;
    const auto* b = reinterpret_cast<const Complex*>(y.data());
    std::complex<double> expected;
    for (std::size_t count = 0; count < 90; ++count) {
        EXPECT_LT(std::abs(std::complex<double>(kernels::sumProducts(a, b, count)) - expected), 2e-6) << count;
        expected += a[count] * b[count];
    }
}

void checkFilterHalfBands() {
    constexpr std::size_t pairs = 3;
    constexpr std::size_t spacing = 7;
    constexpr std::size_t start = 41;
    const Signal real = noise(200, 1);
    const Signal imaginary = noise(200, 2);
    const Signal cosines = noise(96, 3);
    const Signal sines = noise(96, 4);
    const auto x = [&](std::size_t i) { return Complex(real[i], imaginary[i]); };
    for (const std::size_t period : {16, 32}) {
        for (const std::size_t count : {0, 1, 15, 16, 101}) {
            Signal outReal(count + 1, 9);
            Signal outImaginary(count + 1, 9);
            kernels::filterHalfBands({outReal.data(), outImaginary.data()}, {&real[start], &imaginary[start]},
                                     {{cosines.data(), sines.data()}, pairs, period, spacing}, count);
            for (std::size_t i = 0; i < count; ++i) {
                Complex expected = x(start + i) / 2.0F;
                for (std::size_t j = 0; j < pairs; ++j) {
                    const Complex c(cosines[j * period + i % period], sines[j * period + i % period]);
                    const std::size_t away = (2 * j + 1) * spacing;
                    expected += c * x(start + i - away) + std::conj(c) * x(start + i + away);
                }
                EXPECT_LT(std::abs(Complex(outReal[i], outImaginary[i]) - expected), 1e-6);
            }
            EXPECT_EQ(outReal.back() + outImaginary.back(), 18);
        }
    }
}

TEST(AnalysisKernels, SumProductsMatchesAPlainLoop) { forEachVectorWidth(checkSumProducts); }

TEST(AnalysisKernels, FilterHalfBandsMatchesAPlainLoop) { forEachVectorWidth(checkFilterHalfBands); }

}  // namespace
}  // namespace bandsplit::test
