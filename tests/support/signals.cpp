#include "tests/support/signals.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

namespace bandsplit::test {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// NaN reads as loud, so that it fails every upper bound.
double toDb(double amplitude) { return std::isnan(amplitude) ? 1000 : 20 * std::log10(std::max(amplitude, 1e-20)); }

}  // namespace

Signal noise(std::size_t frames, unsigned seed, float peak) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<float> uniform(-peak, peak);
    Signal signal(frames);
    for (float& x : signal) x = uniform(random);
    return signal;
}

Signal sine(std::size_t frames, double hz, double dbfs, double rateHz) {
    const double amplitude = std::pow(10, dbfs / 20);
    Signal signal(frames);
    for (std::size_t n = 0; n < frames; ++n) {
        signal[n] = static_cast<float>(amplitude * std::sin(kTurn * hz * static_cast<double>(n) / rateHz));
    }
    return signal;
}

Signal impulse(std::size_t frames, std::size_t at) {
    Signal signal(frames);
    signal.at(at) = 1;
    return signal;
}

Signal delayed(std::span<const float> signal, std::size_t frames) {
    Signal result(signal.size());
    for (std::size_t n = frames; n < signal.size(); ++n) result[n] = signal[n - frames];
    return result;
}

Signal convolve(std::span<const float> signal, std::span<const float> filter) {
    Signal result(signal.size());
    const float* x = signal.data();
    const float* h = filter.data();
    for (std::size_t n = 0; n < signal.size(); ++n) {
        const std::size_t taps = std::min(filter.size(), n + 1);
        double sum = 0;
        for (std::size_t k = 0; k < taps; ++k) sum += static_cast<double>(h[k]) * x[n - k];
        result[n] = static_cast<float>(sum);
    }
    return result;
}

double peakDb(std::span<const float> signal) {
    double peak = 0;
    for (const float x : signal) {
        if (std::isnan(x)) return toDb(x);
        peak = std::max<double>(peak, std::abs(x));
    }
    return toDb(peak);
}

double rmsDb(std::span<const float> signal) {
    double sum = 0;
    for (const double x : signal) sum += x * x;
    return toDb(std::sqrt(2 * sum / static_cast<double>(signal.size())));
}

double differenceDb(std::span<const float> a, std::span<const float> b) {
    Signal difference(std::min(a.size(), b.size()));
    if (difference.empty()) return toDb(NAN);
    for (std::size_t n = 0; n < difference.size(); ++n) difference[n] = a[n] - b[n];
    return peakDb(difference);
}

double largestStep(std::span<const float> signal) {
    double largest = 0;
    for (std::size_t n = 1; n < signal.size(); ++n)
        largest = std::max<double>(largest, std::abs(signal[n] - signal[n - 1]));
    return largest;
}

double responseDb(std::span<const float> filter, double hz, double rateHz) {
    const std::complex<double> step = std::polar(1.0, -kTurn * hz / rateHz);
    std::complex<double> phasor = 1;
    std::complex<double> sum = 0;
    for (const double tap : filter) {
        sum += tap * phasor;
        phasor *= step;
    }
    return toDb(std::abs(sum));
}

}  // namespace bandsplit::test
