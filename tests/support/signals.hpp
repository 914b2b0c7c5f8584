#pragma once

#include <cstddef>
#include <span>
#include <vector>

// Test signals and measurements, in plain double-precision arithmetic that shares nothing with the engine.
namespace bandsplit::test {

using Signal = std::vector<float>;

/// Uniform within +-peak.
Signal noise(std::size_t frames, unsigned seed = 1, float peak = 0.5F);
Signal sine(std::size_t frames, double hz, double dbfs, double rateHz = 48000);
Signal impulse(std::size_t frames, std::size_t at = 0);
Signal delayed(std::span<const float> signal, std::size_t frames);
/// As long as `signal`.
Signal convolve(std::span<const float> signal, std::span<const float> filter);

double peakDb(std::span<const float> signal);
/// A full-scale sine reads 0.
double rmsDb(std::span<const float> signal);
/// The peak of the difference, in dBFS, over the shorter of the two.
double differenceDb(std::span<const float> a, std::span<const float> b);
/// From one sample to the next.
double largestStep(std::span<const float> signal);
/// The magnitude of a filter's response.
double responseDb(std::span<const float> filter, double hz, double rateHz = 48000);

}  // namespace bandsplit::test
