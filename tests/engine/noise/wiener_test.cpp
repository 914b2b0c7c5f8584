#include <gtest/gtest.h>

#include "engine/engine.hpp"
#include "tests/engine/dynamics/gate_rig.hpp"

namespace bandsplit::test {
namespace {

Settings denoiser(const std::vector<Signal>& noise, double rateHz = 48000) {
    Settings settings = gated("uniform:1024", -60, GateLaw::wiener);
    settings.taps = 2047;
    settings.hop = 512;
    settings.window = parseWindow("kaiser:33");
    settings.gate.floorDb = -30;
    settings.gate.attackMs = settings.gate.releaseMs = 0;
    if (!noise.empty()) useNoiseProfile(settings, learned(noise, rateHz), rateHz);
    return settings;
}

/// The level of the output's difference from `clean` in its last second.
double denoisingErrorDb(const Settings& settings, Signal input, const Signal& clean, double rateHz) {
    const std::size_t latency = Geometry(settings, {rateHz, 1, 0}).latency();
    input.resize(input.size() + latency);
    Engine engine(1, 0, Engine::Start::atOnce);
    engine.submit(steadyScore(settings, rateHz));
    float* samples = input.data();
    engine.process(&samples, &samples, input.size());
    for (std::size_t i = 0; i < clean.size(); ++i) input[i] = input[i + latency] - clean[i];
    const auto second = static_cast<std::size_t>(rateHz);
    return rmsDb(std::span(input).subspan(clean.size() - second - latency, second));
}

TEST(Wiener, NoiseRestsEvenlyOnTheFloorAlsoWhenLouderThanItsProfile) {
    for (const int hop : {64, 512, 4096}) {
        for (const double louderDb : {0, 3}) {
            Settings settings = denoiser({hiss(96000, -50)});
            settings.hop = hop;
            GateRig rig(settings, {hiss(200000, -50 + louderDb, 2)});
            EXPECT_NEAR(rig.runTo(100000).meanGainDbTo(190000), -30, 0.05) << hop << ", " << louderDb << " dB louder";
        }
    }
}

TEST(Wiener, AnyStoredSwingLeavesAClearToneAloneAndNoiseDown) {
    std::mt19937 random(3);
    std::uniform_real_distribution<float> unit(-1, 1);
    for (int round = 0; round < 6; ++round) {
        std::vector<float> numbers{2, 1, 1, 24000, -94};
        for (std::size_t zone = 0; zone < kNoiseZones; ++zone) {
            numbers.push_back(round % 2 == 0 ? 100 : 4 + 4 * unit(random));
            for (std::size_t before = 0; before < zone; ++before) numbers.push_back(unit(random));
        }
        Settings settings = denoiser({});
        useNoiseProfile(settings, std::make_shared<const NoiseProfile>(numbers), 48000);
        GateRig rig(settings, {mixed(hiss(96000, -50), sine(48000, 1000, -35), 48000)});
        EXPECT_NEAR(rig.runTo(9000).meanGainDbTo(45000), -30, 0.1) << round;
        EXPECT_NEAR(rig.runTo(90000).gainDb(settings.layout.bandAt(1000)), 0, 0.3) << round;
    }
}

TEST(Wiener, AdaptingTakesAToneForNoiseOnlyAfter40Seconds) {
    constexpr std::size_t second = 8000;
    Settings settings = denoiser({}, second);
    settings.gate.adapt = true;
    GateRig rig(settings, {mixed(hiss(46 * second, -60), sine(45 * second, 1000, -40, second), second)}, second);
    EXPECT_GT(rig.runTo(40 * second).gainDb(settings.layout.bandAt(1000)), -0.5);
    EXPECT_LT(rig.runTo(45 * second).gainDb(settings.layout.bandAt(1000)), -20);
}

TEST(Wiener, AToneInNoisePassesAndItsSurroundingsDoNot) {
    const Settings settings = denoiser({hiss(96000, -40)});
    GateRig rig(settings, {mixed(hiss(48000, -40, 2), sine(48000, 1000, -45))});
    EXPECT_NEAR(rig.runTo(24000).gainDb(settings.layout.bandAt(1000)), 0, 0.3);
    EXPECT_NEAR(rig.gainDb(settings.layout.bandAt(5000)), -30, 0.1);
}

TEST(Wiener, ALongHopMissesNoShortSound) {
    Settings settings = denoiser({hiss(96000, -60)});
    settings.taps = 8191;
    settings.hop = 4096;
    for (std::size_t start = 24000; start < 28096; start += 700) {
        GateRig rig(settings, {mixed(hiss(48000, -60, 2), sine(480, 1000, -30), start)});
        EXPECT_NEAR(rig.runTo(static_cast<double>(start) + 2048).gainDb(settings.layout.bandAt(1000)), 0, 1) << start;
    }
}

TEST(Wiener, ThresholdsSayWhatIsNoiseWithOrWithoutAProfile) {
    const double bandNoiseDb = -40 - 10 * std::log10(8);
    for (const bool hasProfile : {false, true}) {
        Settings settings = gated("uniform:8", static_cast<float>(bandNoiseDb + 8), GateLaw::wiener);
        if (hasProfile) useNoiseProfile(settings, learned({hiss(96000, -40)}), 48000);
        settings.bands[5].thresholdDb -= 30;
        GateRig rig(settings, {hiss(48000, -40, 2)});
        EXPECT_NEAR(rig.runTo(36000).gainDb(5), 0, 0.3);
        EXPECT_NEAR(rig.gainDb(1), -20, 0.3);
    }
}

TEST(Wiener, AHigherMultipleTakesMoreAlsoWhileAdapting) {
    for (const bool adapt : {false, true}) {
        const auto toneGainDb = [&](float multiple) {
            Settings settings = denoiser({});
            settings.gate.adapt = adapt;
            settings.gate.multiple = multiple;
            useNoiseProfile(settings, learned({hiss(96000, -40)}), 48000);
            GateRig rig(settings, {mixed(hiss(48000, -40, 2), sine(24000, 1000, -48), 24000)});
            return rig.runTo(40000).gainDb(settings.layout.bandAt(1000));
        };
        EXPECT_GT(toneGainDb(2.5F), -1);
        EXPECT_LT(toneGainDb(25), -25);
    }
}

TEST(Wiener, UnlinkedChannelsHaveTheirOwnNoise) {
    Settings settings = denoiser({hiss(96000, -40), hiss(96000, -70, 2)});
    settings.gate.link = false;
    const Signal tone = sine(48000, 1000, -72);
    GateRig rig(settings, {mixed(hiss(48000, -40, 3), tone), mixed(hiss(48000, -70, 4), tone)});
    EXPECT_NEAR(rig.runTo(36000).gainDb(settings.layout.bandAt(1000), 0), -30, 0.1);
    EXPECT_NEAR(rig.gainDb(settings.layout.bandAt(1000), 1), 0, 0.3);
}

// No gain that is blind to phase can part two tones 5 Hz apart: at best it leaves 1 / (1 + 1/10) of the hum, -0.4 dB.
TEST(Wiener, TakesHumFromUnderAToneInTheSameBand) {
    for (const double rateHz : {44100, 48000, 96000}) {
        const auto frames = static_cast<std::size_t>(5 * rateHz);
        const auto hum = [&](double hz, unsigned seed) {
            return mixed(hiss(frames, -60, seed), sine(frames, hz, -40, rateHz));
        };
        const Signal clean = mixed(Signal(frames), sine(frames, 305, -30, rateHz), 3 * frames / 5);
        const Settings settings = denoiser({hum(300, 1)}, rateHz);
        EXPECT_LT(denoisingErrorDb(settings, mixed(hum(300.2, 2), clean), clean, rateHz), -41.2) << rateHz;
    }
}

TEST(Wiener, ALowThresholdLeavesEvenTheHumAlone) {
    const Signal input = mixed(hiss(96000, -60), sine(96000, 300, -40));
    Settings settings = denoiser({input});
    setThresholds(settings, -140);
    EXPECT_NEAR(GateRig(settings, {input}).runTo(90000).gainDb(settings.layout.bandAt(300)), 0, 0.01);
}

TEST(Wiener, HumThatStopsOrJumpsInPhaseOpensNothing) {
    const Signal hum = sine(96000, 300, -40);
    const Settings settings = denoiser({mixed(hiss(96000, -60), hum)});
    GateRig rig(settings, {mixed(mixed(hiss(300000, -60, 2), hum), hum, 200080)});
    EXPECT_NEAR(rig.runTo(110000).meanGainDbTo(195000), -30, 0.01);
    EXPECT_NEAR(rig.runTo(230000).meanGainDbTo(290000), -30, 0.01);
}

}  // namespace
}  // namespace bandsplit::test
