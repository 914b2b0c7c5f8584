#pragma once

#include <complex>

#include "tests/protocol/rendering.hpp"

// Measures what a script does to several channels, in plain double-precision arithmetic.
namespace bandsplit::test {

using Signals = std::vector<Signal>;

/// Every port through a script, still delayed by the latency. There is a side-chain if there are `keys`.
inline Signals renderPorts(const std::string& script, const Signals& inputs, const Rendering& how = {},
                           const Signals& keys = {}) {
    const StreamFormat format{how.rateHz, inputs.size(), how.splits, !keys.empty()};
    OfflineHost host({}, format, builtInPresets(), parseScript(script, "test"));
    Signals outputs(format.outputs(), Signal(inputs[0].size()));
    for (std::size_t at = 0; at < inputs[0].size(); at += how.period) {
        std::vector<const float*> in;
        std::vector<float*> out;
        for (const Signals* group : {&inputs, &keys}) {
            for (const Signal& signal : *group) in.push_back(&signal[at]);
        }
        for (Signal& signal : outputs) out.push_back(&signal[at]);
        host.process(in.data(), keys.empty() ? nullptr : &in[inputs.size()], out.data(),
                     std::min(how.period, inputs[0].size() - at));
    }
    return outputs;
}

inline std::size_t latencyOf(const std::string& preset, double rateHz = 48000) {
    return Geometry(settingsFrom(preset), {rateHz}).latency();
}

/// The response of each port to an impulse on every channel, for as long as the filter can be.
inline Signals impulseResponses(const std::string& preset, const Rendering& how = {}, std::size_t channels = 1) {
    const Geometry geometry(settingsFrom(preset), {how.rateHz});
    return renderPorts(preset, Signals(channels, impulse(geometry.taps + geometry.hop + 3 * geometry.delay + 1100)),
                       how);
}

/// The transform at one frequency, with time 0 at sample `origin`.
inline std::complex<double> transformAt(std::span<const float> samples, double hz, double rateHz = 48000,
                                        std::size_t origin = 0) {
    const double step = -2 * std::numbers::pi * hz / rateHz;
    const double cosine = std::cos(step);
    const double sine = std::sin(step);
    double real = 0;
    double imaginary = 0;
    for (std::size_t n = samples.size(); n-- > 0;)
        imaginary = std::exchange(real, real * cosine - imaginary * sine + samples[n]) * sine + imaginary * cosine;
    return std::complex(real, imaginary) * std::polar(1.0, -step * static_cast<double>(origin));
}

inline double gainDbAt(std::span<const float> taps, double hz, double rateHz = 48000) {
    return 20 * std::log10(std::abs(transformAt(taps, hz, rateHz)) + 1e-15);
}

/// The level of a steady tone over the last half second, in dBFS.
inline double toneDb(const Signal& signal, double hz, double rateHz = 48000) {
    Signal windowed(signal.end() - static_cast<std::ptrdiff_t>(rateHz / 2), signal.end());
    const auto size = static_cast<double>(windowed.size());
    for (std::size_t n = 0; n < windowed.size(); ++n)
        windowed[n] *=
            static_cast<float>(std::pow(std::sin(std::numbers::pi * static_cast<double>(n) / size), 4) * 16 / 3 / size);
    return gainDbAt(windowed, hz, rateHz);
}

/// A sine and its cosine, whose common level at each sample is levelsOf() the pair.
inline Signals quadrature(const Signal& amplitudes, double hz, double rateHz = 48000) {
    Signals pair(2, amplitudes);
    for (std::size_t n = 0; n < amplitudes.size(); ++n) {
        const double phase = 2 * std::numbers::pi * hz * static_cast<double>(n) / rateHz;
        pair[0][n] *= static_cast<float>(std::sin(phase));
        pair[1][n] *= static_cast<float>(std::cos(phase));
    }
    return pair;
}

inline std::vector<double> levelsDbOf(const Signals& pair) {
    std::vector<double> levels(pair[0].size());
    for (std::size_t n = 0; n < levels.size(); ++n)
        levels[n] = 20 * std::log10(std::hypot(pair[0][n], pair[1][n]) + 1e-15);
    return levels;
}

inline std::vector<double> logSpacedHz(double lowHz, double highHz, int points) {
    std::vector<double> hz(points);
    for (int point = 0; point < points; ++point) hz[point] = lowHz * std::pow(highHz / lowHz, point / (points - 1.0));
    return hz;
}

/// Of band 1 to 31.
inline double thirdOctaveHz(int band) { return 1000 * std::pow(10.0, (band - 18) / 10.0); }

inline std::string gainsLine(const std::vector<double>& gainsDb, const std::string& address = "/bands/gains") {
    std::string line = address;
    for (const double db : gainsDb) line += " " + std::to_string(db);
    return line + "\n";
}

/// Why a Controller with this format refuses these lines as one change; empty if it takes them.
inline std::string whyRefused(const std::string& lines, const StreamFormat& format = {}) {
    Controller controller({}, format, builtInPresets(), Pace::realTime);
    std::vector<Message> messages;
    for (const ScriptLine& line : parseScript(lines, "test").untimed) messages.push_back(line.message);
    try {
        controller.apply(messages, 1);
    } catch (const Refusal& refusal) {
        return *controller.settings() == Settings() ? refusal.what() : "the old settings are lost";
    }
    return "";
}

}  // namespace bandsplit::test
