#pragma once

#include <cstddef>
#include <span>

namespace bandsplit::kernels {

/// y[i] = h[0] x[i] + the sum over n > 0 of h[n] (x[i - n] + x[i + n]), for i < count: Moorer and Berger's equation 11,
/// with one multiplication for each pair of taps. `halfFilter` is h, and is not empty.
void filterSymmetrically(float* y, const float* x, std::span<const float> halfFilter, std::size_t count);

}  // namespace bandsplit::kernels
