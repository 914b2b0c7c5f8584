#pragma once

#include <cstddef>

#include "engine/dsp/aligned_buffer.hpp"

// The inner loops of the analyzers, at the widest vector width that the processor has. Arrays need no alignment.
namespace bandsplit::kernels {

/// The sum of x[i] * y[i].
Complex sumProducts(const Complex* x, const Complex* y, std::size_t count);

/// Complex values with their two parts in separate arrays.
template <typename Float>
struct SplitComplex {
    Float* real;
    Float* imaginary;
};

/// Coefficients for filterHalfBands(): `pairs` rows of `period` values. The period is a power of two, 16 or more.
struct TapPairs {
    SplitComplex<const float> coefficients;
    std::size_t pairs;
    std::size_t period;
    std::size_t spacing;
};

/// Half-band filters with conjugate-symmetric taps, side by side. With d = (2j + 1) * spacing and
/// c = coefficients[j * period + i % period],
///     out[i] = x[i] / 2 + the sum over j < pairs of (c * x[i - d] + conj(c) * x[i + d]),  for i < count.
void filterHalfBands(SplitComplex<float> out, SplitComplex<const float> x, const TapPairs& taps, std::size_t count);

}  // namespace bandsplit::kernels
