#pragma once

#include <cstddef>
#include <span>

namespace bandsplit::kernels {

/// y[i] = h[0] x[i] + the sum over n > 0 of h[n] (x[i - n] + x[i + n]), for i < count: Moorer and Berger's equation 11,
/// with one multiplication for each pair of taps. `halfFilter` is h, and is not empty.
void filterSymmetrically(float* y, const float* x, std::span<const float> halfFilter, std::size_t count);

/// y[i] = the sum over n of taps[n] x[i - n], for i < count.
void filterDirectly(float* y, const float* x, std::span<const float> taps, std::size_t count);

/// How many filters raiseToPeaks() runs: all but the last look for peaks.
inline constexpr std::size_t kPeakFilters = 8;

/// Runs kPeakFilters filters of `length` taps, where filter f gives the sum over n of taps[n * kPeakFilters + f] x[i +
/// n]. Raises peaks[i] to the size of each result but the last, and others[i] to the size of the last.
void raiseToPeaks(float* peaks, float* others, const float* x, const float* taps, std::size_t length,
                  std::size_t count);

/// The size of the largest value; 0 if there is none.
float largestSize(const float* x, std::size_t count);

}  // namespace bandsplit::kernels
