#include <gtest/gtest.h>

#include <complex>
#include <random>

#include "tests/protocol/rendering.hpp"

namespace bandsplit::test {
namespace {

const std::string kTwoWays = kUnequalGains + "/crossover/edges 1000\n";
const std::string kLimited = kUnequalGains + "/limiter/enable 1\n";

std::complex<double> spectrumAt(std::span<const float> signal, double hz) {
    std::complex<double> sum = 0;
    for (std::size_t n = 0; n < signal.size(); ++n)
        sum += std::polar<double>(1, -2 * std::numbers::pi * hz * static_cast<double>(n) / 48000) * double{signal[n]};
    return sum;
}

/// At 8 times the rate, by a windowed sinc four times as long as the limiter's.
double truePeakDb(const Signal& signal) {
    constexpr int half = 128;
    Signal peaks{static_cast<float>(std::pow(10, peakDb(signal) / 20))};
    for (int phase = 1; phase < 8; ++phase) {
        std::vector<double> taps;
        for (int n = 1 - half; n <= half; ++n) {
            const double x = n - phase / 8.0;
            taps.push_back(std::sin(std::numbers::pi * x) / (std::numbers::pi * x) *
                           std::cyl_bessel_i(0.0, 9 * std::sqrt(1 - x * x / (half * half))) /
                           std::cyl_bessel_i(0.0, 9.0));
        }
        for (std::size_t at = 0; at + taps.size() <= signal.size(); ++at)
            peaks.push_back(static_cast<float>(std::inner_product(taps.begin(), taps.end(), &signal[at], 0.0)));
    }
    return peakDb(peaks);
}

TEST(Outputs, GainMuteAndPolarityActOnTheirOwnSplitOrChannel) {
    const Signal input = noise(10000);
    const std::vector<Signal> plain = renderOutputs(kTwoWays, input, {.splits = 2});
    const auto expectFactors = [&](const std::string& script, std::array<double, 3> factors) {
        const std::vector<Signal> outputs = renderOutputs(kTwoWays + script, input, {.splits = 2});
        for (std::size_t i = 0; i < 3; ++i) {
            EXPECT_LT(offFormulaDb(outputs[i], [&](double n) { return factors[i] * plain[i][std::lround(n)]; }), -120)
                << script << ", output " << i;
        }
    };
    expectFactors("/split/2/gain -20\n/split/1/invert 1", {1, -1, 0.1});
    expectFactors("/split/1/mute 1", {1, 0, 1});
    expectFactors("/output/1/gain -20\n/output/1/invert 1\n/split/2/invert 1", {-0.1, -0.1, 0.1});
    expectFactors("/output/1/mute 1", {0, 0, 0});
}

TEST(Outputs, ADelayIsRightToAHundredthOfASampleAndFlat) {
    for (const std::string& setup : {kUnequalGains, std::string(), kUnequalGains + "/engine/taps 255\n"}) {
        const Signal plain = render(setup, impulse(9000, 4096));
        for (const double frames : {0.1, 0.5, 0.97, 17.25, 480.0, 601.5}) {
            const std::string script = setup + "/output/1/delay " + std::to_string(frames / 48);
            const Signal late = render(script, impulse(9000, 4096));
            for (const double hz : {100, 1000, 5000, 12000, 20000}) {
                const double radiansPerFrame = 2 * std::numbers::pi * hz / 48000;
                const std::complex<double> error =
                    spectrumAt(late, hz) / spectrumAt(plain, hz) * std::polar(1.0, radiansPerFrame * frames);
                EXPECT_NEAR(20 * std::log10(std::abs(error)), 0, 0.05) << script << " at " << hz;
                EXPECT_NEAR(std::arg(error) / radiansPerFrame, 0, 0.01) << script << " at " << hz;
            }
        }
    }
}

TEST(Outputs, ASplitsDelayAddsToItsChannels) {
    const Signal input = noise(12000);
    const std::vector<Signal> plain = renderOutputs(kTwoWays, input, {.splits = 2});
    const std::string script = kTwoWays + "/output/1/delay 1.01\n/split/2/delay 1.99";
    const Signal high = renderOutputs(script, input, {.splits = 2})[2];
    EXPECT_LT(differenceDb(std::span(high).subspan(144), plain[2]), -100);
}

TEST(Outputs, EveryChangeOfATrimFades) {
    for (const char* line : {"/split/1/delay 3.3", "/split/1/delay 120", "/split/1/invert 1", "/output/1/mute 1",
                             "/output/1/gain -9", "/ramp /split/1/delay 2 0.1", "/ramp /split/1/gain -20 0.1"}) {
        const Signal input = sine(30000, 210, 0);
        const Signal low = renderOutputs(kTwoWays + "0.2 " + line, input, {.splits = 2})[1];
        EXPECT_LT(peakAbove4kHzDb(low), -90) << line;
        const Signal plain = renderOutputs(kTwoWays, input, {.splits = 2})[1];
        EXPECT_GT(differenceDb(std::span(low).subspan(20000, 4000), std::span(plain).subspan(20000)), -12) << line;
    }
}

/// Quiet noise with bursts of noise, tones, squares and clicks that peak at full scale.
Signal bursts(unsigned seed) {
    std::mt19937 random(seed);
    Signal signal = noise(36000, seed, 0.002F);
    for (std::size_t at = 500 + random() % 2000; at < 33000; at += 1 + random() % 9000) {
        const std::size_t frames = 1 + random() % (random() % 2 == 0 ? 20 : 2500);
        const Signal tone = sine(frames, 20 * std::pow(1100, std::generate_canonical<double, 32>(random)), 0);
        const Signal hiss = noise(frames, random(), 1);
        const unsigned kind = random() % 3;
        for (std::size_t n = 0; n < frames; ++n)
            signal[at + n] = kind == 0 ? tone[n] : kind == 1 ? hiss[n] : std::copysign(1.0F, tone[n]);
    }
    return signal;
}

TEST(Limiter, BurstsFortyDecibelsOverStayUnderTheCeilingWhileSettingsChange) {
    const char* seeds = std::getenv("BANDSPLIT_SEEDS");
    for (int seed = 1; seed <= (seeds != nullptr ? std::stoi(seeds) : 4); ++seed) {
        const std::string script = kTwoWays +
                                   "/limiter/enable 1\n/master/ceiling -40\n/split/*/ceiling -43\n"
                                   "0.1 /layout/name bark\n0.2 /ramp /master/gain 12 0.2\n0.3 /split/2/delay 0.33\n"
                                   "0.4 /split/1/gain 12\n0.5 /master/bypass 1\n0.6 /gate/enable 1\n";
        const std::vector<Signal> outputs = renderOutputs(script, bursts(seed), {.splits = 2});
        for (std::size_t i = 0; i < 3; ++i) {
            const double overDb = truePeakDb(outputs[i]) - (i == 0 ? -40 : -43);
            EXPECT_LT(overDb, 0.2) << "seed " << seed << ", output " << i;
            EXPECT_GT(overDb, -3) << "seed " << seed << ", output " << i;
        }
    }
}

TEST(Limiter, UnderTheCeilingEverySampleIsUntouched) {
    for (const Signal& input : {noise(20000, 1, 0.3F), sine(20000, 20, -1.5)})
        EXPECT_EQ(render(kLimited, input), render(kUnequalGains, input));
}

TEST(Limiter, AFiftyHertzToneLimitedBySixDecibelsHasUnderATenthOfAPercentDistortion) {
    const Signal input = sine(48000, 50, -3);
    const double plainDb = rmsDb(std::span<const float>(render(kUnequalGains, input)).subspan(24000, 9600));
    const Signal output = render(kLimited + "/master/ceiling " + std::to_string(plainDb - 6), input);
    const std::span<const float> steady = std::span(output).subspan(24000, 9600);
    EXPECT_NEAR(rmsDb(steady), plainDb - 6, 0.02);
    const double share =
        2 * std::norm(spectrumAt(steady, 50)) / 9600 /
        std::inner_product(steady.begin(), steady.end(), steady.begin(), 0.0, std::plus(), std::multiplies<double>());
    EXPECT_LT(std::sqrt(std::abs(1 - share)), 1e-3);
}

TEST(Limiter, ALoudChannelTurnsTheOtherDownAlike) {
    OfflineHost host(settingsFrom(kLimited + "/master/ceiling -12"), {}, builtInPresets(), std::nullopt);
    std::array<Signal, 2> audio{Signal(20000, 1), Signal(20000, 0.01F)};
    const std::array<float*, 2> channels{audio[0].data(), audio[1].data()};
    host.process(channels.data(), channels.data(), 20000);
    EXPECT_NEAR(audio[1].back() / audio[0].back(), 0.01, 1e-6);
    EXPECT_LT(audio[0].back(), 0.26);
}

TEST(Limiter, ItAddsAtMostTwoMillisecondsAtAnyRate) {
    for (const double rateHz : {8000, 44100, 48000, 96000, 192000}) {
        const auto latencyOf = [&](const std::string& script) {
            return static_cast<double>(
                OfflineHost(settingsFrom(script), {rateHz, 1, 0}, builtInPresets(), std::nullopt).latency());
        };
        EXPECT_NEAR((latencyOf(kLimited) - latencyOf(kUnequalGains)) / rateHz, 0.0019, 0.0001) << rateHz;
    }
}

}  // namespace
}  // namespace bandsplit::test
