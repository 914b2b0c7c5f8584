#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <numeric>
#include <stdexcept>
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

inline Signal sumOfSplits(const std::vector<Signal>& outputs) {
    Signal sum(outputs[0].size());
    for (std::size_t split = 1; split < outputs.size(); ++split)
        std::ranges::transform(sum, outputs[split], sum.begin(), std::plus());
    return sum;
}

/// So that a real filter runs, and not a plain copy. A constant is in band 1, and passes at about 0 dB.
inline const std::string kUnequalGains = "/band/*[02468]/gain -2\n";

/// The gain that a script puts on a constant, over that of `setup` alone.
inline Signal gainCurve(const std::string& script, std::size_t frames, const Rendering& how = {},
                        const std::string& setup = "") {
    Signal curve = render(kUnequalGains + setup + script, Signal(frames, 1), how);
    const Signal still = render(kUnequalGains + setup, Signal(frames, 1), how);
    if (*std::min_element(still.begin(), still.end()) < 0.5F)
        throw std::runtime_error("the filter does not pass a constant");
    for (std::size_t n = 0; n < frames; ++n) curve[n] /= still[n];
    return curve;
}

/// The signed gain of a steady tone at each sample, from its sine on one channel and its cosine on another. The tone
/// has sounded for a filter's length before the script's time 0.
inline Signal toneGains(const std::string& script, double hz, std::size_t frames, std::size_t period = 256) {
    const Script parsed = parseScript(script, "test");
    OfflineHost host(settingsFromPreset({"test", parsed.untimed}, {}, builtInPresets()), {}, builtInPresets(),
                     std::nullopt);
    const std::size_t block = host.controller().geometry().block();
    const std::size_t leadIn = host.latency() / block * block + block;
    host.controller().loadScript({"test", {}, parsed.timed});
    host.controller().playScriptFrom(static_cast<Frame>(leadIn));

    const std::size_t skipped = leadIn + host.latency();
    std::array<Signal, 2> input{Signal(skipped + frames + period), Signal(skipped + frames + period)};
    for (std::size_t n = 0; n < input[0].size(); ++n) {
        const double phase = 2 * std::numbers::pi * hz * static_cast<double>(n) / 48000;
        input[0][n] = static_cast<float>(std::sin(phase));
        input[1][n] = static_cast<float>(std::cos(phase));
    }
    std::array<Signal, 2> output = input;
    for (std::size_t at = 0; at < skipped + frames; at += period) {
        const std::array<float*, 2> channels{&output[0][at], &output[1][at]};
        host.process(channels.data(), channels.data(), period);
    }
    Signal gains(frames);
    for (std::size_t n = 0; n < frames; ++n)
        gains[n] = output[0][skipped + n] * input[0][leadIn + n] + output[1][skipped + n] * input[1][leadIn + n];
    return gains;
}

/// As a script's line begins.
inline std::string atSample(std::size_t sample) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%.9f ", static_cast<double>(sample) / 48000);
    return text.data();
}

/// The peak of what a curve is off a formula of the sample's number.
template <typename Formula>
double offFormulaDb(const Signal& curve, Formula formula) {
    Signal expected(curve.size());
    for (std::size_t n = 0; n < curve.size(); ++n) expected[n] = static_cast<float>(formula(static_cast<double>(n)));
    return differenceDb(curve, expected);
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
