#include "engine/dsp/window.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/support/named_choice.hpp"

namespace bandsplit {
namespace {

// In the order of Window::Kind. Past 140 dB, single precision is the limit.
constexpr std::array<NamedChoice, 7> kWindowNames{{{"chebyshev", 20, 140, false},
                                                   {"kaiser", 20, 140, false},
                                                   {"blackman-harris"},
                                                   {"hann"},
                                                   {"hamming"},
                                                   {"rife-vincent", 1, 4},
                                                   {"rectangular"}}};

/// a_k of w(n) = sum of a_k cos(2 pi k n / length), with n counted from the centre.
std::vector<double> cosineTerms(const Window& window) {
    // Rife and Vincent's class III, from Moorer and Berger's Table I. Order 4 is printed with 1.566272; with 1.562724
    // it ends at zero as the others do, and its side lobes fall from -75.0 to -83.6 dB.
    static const std::array<std::vector<double>, 4> rifeVincent{{{1, 1},
                                                                 {1, 1.19685, 0.19685},
                                                                 {1, 1.43596, 0.497537, 0.0615762},
                                                                 {1, 1.562724, 0.725448, 0.180645, 0.0179211}}};
    switch (window.kind) {
        case Window::Kind::blackmanHarris:
            return {0.35875, 0.48829, 0.14128, 0.01168};
        case Window::Kind::hann:
            return {0.5, 0.5};
        case Window::Kind::hamming:
            return {0.54, 0.46};
        case Window::Kind::rifeVincent:
            return rifeVincent.at(static_cast<std::size_t>(window.parameter) - 1);
        default:
            return {1};
    }
}

/// Kaiser's fit of beta to a filter's stop-band attenuation.
double kaiserBeta(double db) {
    if (db > 50) return 0.1102 * (db - 8.7);
    return db > 21 ? 0.5842 * std::pow(db - 21, 0.4) + 0.07886 * (db - 21) : 0;
}

/// The transform is T_order(x0 cos(w / 2)). Any FFT at least as long as the window samples it without aliasing.
std::vector<float> chebyshevWindow(double sideLobeDb, std::size_t length) {
    const auto order = static_cast<double>(length - 1);
    const double x0 = std::cosh(std::acosh(dbToAmplitude(sideLobeDb)) / order);
    const RealFft fft(fastFftSize(length));
    AlignedBuffer<Complex> spectrum(fft.bins());
    for (std::size_t k = 0; k < spectrum.size(); ++k) {
        const double halfAngle = kPi * static_cast<double>(k) / static_cast<double>(fft.size());
        const double x = x0 * std::cos(halfAngle);
        const double value = x > 1 ? std::cosh(order * std::acosh(x)) : std::cos(order * std::acos(x));
        spectrum[k] = Complex(value * std::polar(1.0, -order * halfAngle));
    }
    AlignedBuffer<float> samples(fft.size());
    fft.inverse(spectrum.data(), samples.data());
    std::vector<float> values(length);
    for (std::size_t n = 0; n < length; ++n) {
        const std::size_t fromEnd = std::min(n, length - 1 - n);
        values[n] = samples[fromEnd] / samples[(length - 1) / 2];
    }
    return values;
}

template <typename Shape>
std::vector<float> sampleSymmetrically(std::size_t length, Shape fromCentre) {
    std::vector<float> values(length);
    const double peak = fromCentre(0.0);
    for (std::size_t n = 0; n <= (length - 1) / 2; ++n) {
        const double offset = static_cast<double>(length - 1) / 2 - static_cast<double>(n);
        values[n] = values[length - 1 - n] = static_cast<float>(fromCentre(offset) / peak);
    }
    return values;
}

}  // namespace

Window parseWindow(std::string_view name) {
    const auto [index, parameter] = parseChoice(name, kWindowNames, "window");
    return {static_cast<Window::Kind>(index), parameter};
}

std::string windowName(const Window& window) {
    return choiceName(kWindowNames.at(static_cast<std::size_t>(window.kind)), window.parameter);
}

std::vector<float> makeWindow(const Window& window, std::size_t length) {
    if (length <= 2) return std::vector<float>(length, 1);  // NOLINT(modernize-return-braced-init-list)
    const auto size = static_cast<double>(length);
    if (window.kind == Window::Kind::chebyshev) return chebyshevWindow(window.parameter, length);
    if (window.kind == Window::Kind::kaiser) {
        const double beta = kaiserBeta(window.parameter);
        return sampleSymmetrically(length, [&](double offset) {
            const double x = 2 * offset / (size - 1);
            return besselI0(beta * std::sqrt(std::max(0.0, 1 - x * x)));
        });
    }
    const std::vector<double> terms = cosineTerms(window);
    return sampleSymmetrically(length, [&](double offset) {
        double sum = 0;
        for (std::size_t k = 0; k < terms.size(); ++k) {
            sum += terms[k] * std::cos(2 * kPi * static_cast<double>(k) * offset / size);
        }
        return sum;
    });
}

double mainLobeBins(const Window& window) {
    if (window.kind == Window::Kind::chebyshev) return std::acosh(dbToAmplitude(window.parameter)) / kPi;
    if (window.kind == Window::Kind::kaiser) return std::hypot(1.0, kaiserBeta(window.parameter) / kPi);
    return static_cast<double>(cosineTerms(window).size());
}

double besselI0(double x) {
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-12 * sum; ++k) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

double kaiserSinc(double x, double reach, double beta) {
    const double window = besselI0(beta * std::sqrt(std::max(0.0, 1 - x * x / (reach * reach)))) / besselI0(beta);
    return x == 0 ? 1 : window * std::sin(kPi * x) / (kPi * x);
}

}  // namespace bandsplit
