#pragma once

#include <cmath>
#include <numbers>
#include <numeric>
#include <string>

#include "protocol/control/offline_host.hpp"
#include "protocol/presets/startup.hpp"
#include "protocol/text/lines.hpp"
#include "tests/support/signals.hpp"

namespace bandsplit::test {

inline const PresetLibrary& builtInPresets() {
    static const PresetLibrary presets;
    return presets;
}

inline Message lineMessage(const std::string& text) { return parseLine(text)->message; }

inline Settings settingsFrom(const std::string& text) {
    return settingsFromPreset(parseScript(text, "test"), {}, builtInPresets());
}

struct Rendering {
    std::size_t period = 256;
    double rateHz = 48000;
    std::size_t splits = 0;
};

/// One channel through a script. The main output and then each split, lined up with the input.
inline std::vector<Signal> renderOutputs(const std::string& script, Signal input, const Rendering& how = {}) {
    OfflineHost host({}, {how.rateHz, 1, how.splits}, builtInPresets(), parseScript(script, "test"));
    const std::size_t frames = input.size();
    input.resize(frames + host.latency() + how.period);
    std::vector<Signal> outputs(1 + how.splits, Signal(input.size()));
    std::vector<float*> pointers(outputs.size());
    for (std::size_t at = 0; at < frames + host.latency(); at += how.period) {
        const float* in = &input[at];
        for (std::size_t i = 0; i < outputs.size(); ++i) pointers[i] = &outputs[i][at];
        host.process(&in, pointers.data(), how.period);
    }
    for (Signal& output : outputs) output = Signal(&output[host.latency()], &output[host.latency() + frames]);
    return outputs;
}

inline Signal render(const std::string& script, const Signal& input, const Rendering& how = {}) {
    return renderOutputs(script, input, how)[0];
}

/// The gain on each sample, for a script whose bands all have one gain: the engine is then a plain multiplier.
inline Signal gainCurve(const std::string& script, std::size_t frames, const Rendering& how = {}) {
    return render(script, Signal(frames, 1), how);
}

inline double hannRise(double done) { return 0.5 - 0.5 * std::cos(std::numbers::pi * std::clamp(done, 0.0, 1.0)); }

/// The peak of what lies above 4 kHz, leaving out the ends of the signal. The filter stops 1 kHz by over 150 dB.
inline double peakAbove4kHzDb(const Signal& signal) {
    constexpr int half = 128;
    constexpr double cutoff = 2 * std::numbers::pi * 3000 / 48000;
    std::vector<double> lowpass;
    for (int n = -half; n <= half; ++n) {
        const double window =
            std::cyl_bessel_i(0.0, 16 * std::sqrt(1 - 1.0 * n * n / (half * half))) / std::cyl_bessel_i(0.0, 16.0);
        lowpass.push_back(window * (n == 0 ? cutoff : std::sin(cutoff * n) / n) / std::numbers::pi);
    }
    Signal above;
    for (std::size_t at = 4500; at + 4500 < signal.size(); ++at) {
        above.push_back(static_cast<float>(
            signal[at] - std::inner_product(lowpass.begin(), lowpass.end(), &signal[at - half], 0.0)));
    }
    return differenceDb(above, Signal(above.size()));
}

}  // namespace bandsplit::test
