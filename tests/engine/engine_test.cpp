#include "engine/engine.hpp"

#include <gtest/gtest.h>

#include "tests/support/signals.hpp"

namespace bandsplit::test {
namespace {

/// One channel, processed in place.
Signal throughEngine(Engine& engine, Signal samples) {
    float* channel = samples.data();
    engine.process(&channel, &channel, samples.size());
    return samples;
}

TEST(Engine, IsSilentUntilItsFirstScoreAndThenFadesIn) {
    Engine engine(1, 0, Engine::Start::fadeIn);
    EXPECT_EQ(throughEngine(engine, Signal(333, 1)), Signal(333));
    engine.submit(steadyScore({}, 48000));
    const Signal output = throughEngine(engine, Signal(6000, 1));
    EXPECT_EQ(output[4351], 0);
    EXPECT_LT(largestStep(output), 0.002);
    EXPECT_EQ(output[4351 + 960], 1);
}

TEST(Engine, ANewLatencyComesBehindAFadeThroughSilence) {
    Engine engine(1, 0, Engine::Start::atOnce);
    Settings settings;
    engine.submit(steadyScore(settings, 48000, 1));
    throughEngine(engine, Signal(5000, 1));
    settings.taps = 1023;
    settings.hop = 100;
    engine.submit(steadyScore(settings, 48000, 2));
    const Signal output = throughEngine(engine, Signal(3000, 1));
    EXPECT_LT(largestStep(output), 0.002);
    EXPECT_EQ(output[1400], 0);
    EXPECT_EQ(output.back(), 1);
    EXPECT_EQ(engine.playingSerial(), 2U);

    const Signal input = noise(3000);
    EXPECT_EQ(throughEngine(engine, input)[611 + 5], input[5]);
}

TEST(Engine, ARestartForgetsTheOldAudio) {
    Engine engine(1, 0, Engine::Start::atOnce);
    Settings settings;
    settings.bands[0].gainDb = 6;
    settings.hop = 32;
    engine.submit(steadyScore(settings, 48000));
    throughEngine(engine, noise(9000));
    engine.restart();
    EXPECT_EQ(throughEngine(engine, Signal(9000)), Signal(9000));
}

TEST(Engine, AnUntimedChangeLandsOnTheNextHop) {
    Engine engine(1, 0, Engine::Start::atOnce);
    Settings settings;
    engine.submit(steadyScore(settings, 48000, 1));
    throughEngine(engine, Signal(5000, 1));
    engine.nextLanding();
    settings.masterMute = true;
    engine.submit(steadyScore(settings, 48000, 2));
    const Signal output = throughEngine(engine, Signal(1000, 1));
    EXPECT_EQ(engine.nextLanding()->outputFrame, 5120);
    EXPECT_EQ(output[120], 1);
    EXPECT_LT(output[122], 1);
}

TEST(Engine, EveryChannelIsFilteredAlikeAndApart) {
    constexpr std::size_t channels = 19;
    Settings settings;
    settings.hop = 64;  // so that there is a tail, whose blocks start in another hop for each channel
    settings.bands[0].gainDb = 6;
    settings.bands[6].gainDb = -6;
    Engine many(channels, 0, Engine::Start::atOnce);
    many.submit(steadyScore(settings, 48000));
    std::vector<Signal> signals;
    std::vector<float*> pointers;
    pointers.reserve(channels);
    for (unsigned channel = 0; channel < channels; ++channel)
        pointers.push_back(signals.emplace_back(noise(10000, channel)).data());
    many.process(pointers.data(), pointers.data(), 10000);
    for (unsigned channel = 0; channel < channels; ++channel) {
        Engine one(1, 0, Engine::Start::atOnce);
        one.submit(steadyScore(settings, 48000));
        EXPECT_LT(differenceDb(signals[channel], throughEngine(one, noise(10000, channel))), -125) << channel;
    }
}

TEST(Engine, ASplitIsRightFromTheHopAfterItIsConnected) {
    const Signal input = noise(12000);
    const auto splitFrom = [&](std::size_t connectedAt) {
        Engine engine(1, 2, Engine::Start::atOnce);
        engine.submit(steadyScore({}, 48000));
        Signal main(input.size());
        Signal split(input.size());
        for (std::size_t at = 0; at < input.size(); at += 100) {
            const float* in = &input[at];
            const std::array<float*, 3> outputs{&main[at], at >= connectedAt ? &split[at] : nullptr, nullptr};
            engine.process(&in, outputs.data(), 100);
        }
        return Signal(split.begin() + 9216, split.end());
    };
    EXPECT_GT(peakDb(splitFrom(0)), -40);
    EXPECT_EQ(splitFrom(9000), splitFrom(0));
}

TEST(Engine, TheTapLinesInputUpWithOutputAndMarksAGap) {
    Engine engine(1, 0, Engine::Start::atOnce);
    engine.submit(steadyScore({}, 48000));
    engine.tap().setOpen(true);
    TappedAudio tapped;
    const Signal output = throughEngine(engine, noise(40000));
    engine.tap().read(tapped);
    EXPECT_EQ(tapped.input[0], Signal(output.begin(), output.begin() + AudioTap::kCapacityFrames));
    EXPECT_EQ(tapped.output, tapped.input);
    EXPECT_FALSE(tapped.afterGap);
    const Signal more = throughEngine(engine, noise(500));
    engine.tap().read(tapped);
    EXPECT_TRUE(tapped.afterGap);
    EXPECT_EQ(tapped.output[0], more);
}

}  // namespace
}  // namespace bandsplit::test
