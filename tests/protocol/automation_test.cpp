#include <gmock/gmock.h>

#include "engine/dsp/decibels.hpp"
#include "tests/protocol/rendering.hpp"

namespace bandsplit::test {
namespace {

TEST(Automation, AChangeFadesFromItsOwnSample) {
    for (const std::size_t sample : {0, 1, 255, 256, 257, 1000, 1793}) {
        for (const auto& [setup, fade] :
             {std::pair{"", 960}, {"/engine/fade 0\n", 256}, {"/engine/taps 31\n/engine/hop 1\n", 960}}) {
            const Signal curve = gainCurve(atSample(sample) + "/master/mute 1", 3000, {100}, setup);
            EXPECT_LT(offFormulaDb(curve, [&, length = fade](double n) { return 1 - hannRise((n - sample) / length); }),
                      -120)
                << sample << setup;
        }
    }
}

TEST(Automation, ThePeriodDoesNotChangeTheResult) {
    const std::string script =
        "/bands/gains 1 2 3 4 5 6 5 4 3 2\n0.01 /band/3/gain -9\n0.012 /band/5/gain 9\n0.0121 /band/6/gain 9\n0.05 "
        "/ramp /band/*/gain -3 0.1\n"
        "0.07 /band/8/gain 4\n0.08 /ramp /band/6/edge 2000 0.1 smooth\n0.2 /layout/name bark\n0.21 /gate/enable "
        "1\n0.25 /ramp /band/*/threshold -20 0.03\n";
    const Signal input = noise(16000);
    const Signal reference = render(script, input, {256});
    EXPECT_NEAR(rmsDb(reference), rmsDb(input), 4);
    for (const std::size_t period : {1, 16, 61, 1000, 8192})
        EXPECT_LT(differenceDb(render(script, input, {period}), reference), -140) << period;
}

TEST(Automation, ALaterSetGoesOnFromWhereTheValueIsAndEndsOneFadeLater) {
    const Signal curve = gainCurve(atSample(1000) + "/master/gain -6\n" + atSample(1500) + "/master/gain 3", 4000);
    const double low = dbToAmplitude(-6);
    EXPECT_LT(offFormulaDb({curve.begin(), curve.begin() + 1501},
                           [&](double n) { return 1 + (low - 1) * hannRise((n - 1000) / 960); }),
              -120);
    EXPECT_NEAR(curve[1501] - curve[1500], curve[1500] - curve[1499], 1e-5);  // no corner
    EXPECT_GE(std::ranges::min(curve), low);
    EXPECT_LT(curve[2400], dbToAmplitude(3) - 1e-3);
    EXPECT_NEAR(curve[2460], dbToAmplitude(3), 1e-6);
}

TEST(Automation, WhatCannotBeHeardNeitherDelaysNorHurriesAFade) {
    const std::string script =
        "0 /engine/fade 400\n0.01 /analysis/source input\n0.02 /band/1/threshold -9\n0.03 /master/mute 1\n0.1 "
        "/engine/fade 0";
    EXPECT_LT(offFormulaDb(gainCurve(script, 22000), [](double n) { return 1 - hannRise((n - 1440) / 19200); }), -120);
}

TEST(Automation, AStructureThatHadToWaitStillEndsOnTime) {
    const std::string setup = "/engine/fade 300\n/layout/edges 500 3000\n/bands/gains -20 0 -20\n";
    const Signal gains =
        toneGains(setup + "0 /band/1/edge 510\n0.01 /band/1/edge 520\n0.02 /band/1/edge 2900", 1200, 16000);
    EXPECT_NEAR(gains[5000], 1, 1e-3);  // it waits for a third of a fade
    EXPECT_GT(gains[14400], 0.11);
    EXPECT_NEAR(gains[15360], 0.1, 1e-4);
    EXPECT_LT(largestStep(gains), 2e-4);
}

TEST(Automation, ADenseBurstEndsOnItsLastValue) {
    std::string script;
    for (int i = 0; i <= 500; ++i)
        script += atSample(7 * i) + "/master/gain " + std::to_string(i % 2 == 0 ? -20 : 0) + "\n";
    const Signal curve = gainCurve(script, 6000);
    EXPECT_LT(largestStep(curve), 0.003);
    EXPECT_NEAR(curve[5300], 0.1, 1e-7);
}

TEST(Automation, ALongFadeDoesNotOutlastALaterChange) {
    const std::string longFade = "/engine/fade 5000\n0 /master/gain -40\n";
    const Signal muted = gainCurve(longFade + "0.1 /engine/fade 20\n0.1 /master/mute 1", 9000);
    EXPECT_LT(peakDb(std::span(muted).subspan(6400)), -130);
    const Signal ramped = gainCurve(longFade + "0.1 /ramp /master/gain -120 0.1", 12000);
    EXPECT_LT(peakDb(std::span(ramped).subspan(9700)), -130);
    EXPECT_GE(*std::min_element(ramped.begin(), ramped.end()), 0);
}

TEST(Automation, ARampsRippleIsUnder86DbcHoweverTheOtherBandsMove) {
    // Alone; with all others; against half of them; among many speeds; and while an edge ramps.
    std::string speeds;
    for (int band = 1; band <= 10; ++band)
        speeds += atSample(1234) + "/ramp /band/" + std::to_string(band) + "/gain " + std::to_string(3 * band - 28) +
                  " 0.25\n";
    const std::string all = atSample(1234) + "/ramp /band/*/gain -15 0.25\n";
    const std::string against = all + atSample(1234) + "/ramp /band/*[13579]/gain 15 0.25\n";
    for (const auto& [others, worstDb] : {std::pair{std::string(), -100},
                                          {all, -100},
                                          {against, -100},
                                          {speeds, -86},
                                          {against + "0 /ramp /band/9/edge 16000 0.3\n", -74}}) {
        // The filter is sharp enough that the other bands do not reach the tone.
        const std::string setup = "/engine/window chebyshev:140\n/band/*[13579]/gain 1\n";
        Signal gains = toneGains(setup + others + atSample(1234) + "/ramp /band/6/gain -15 0.25", 1000, 16000);
        for (std::size_t n = 0; n < gains.size(); ++n)
            gains[n] /=
                static_cast<float>(dbToAmplitude(-60 * std::clamp((static_cast<double>(n) - 1234) / 48000, 0.0, 0.25)));
        EXPECT_LT(differenceDb(gains, Signal(gains.size(), 1)), worstDb) << others;
    }
}

TEST(Automation, ASmoothRampIsHalfACosine) {
    const Signal curve = gainCurve("0.01 /ramp /master/gain -12 500 ms smooth", 26000);
    EXPECT_LT(offFormulaDb(curve, [](double n) { return dbToAmplitude(-12 * hannRise((n - 480) / 24000)); }), -110);
}

TEST(Automation, ALaterSetOrRampTakesOverWithNoJump) {
    for (const char* later : {"0.2003 /master/gain 0", "0.2003 /ramp /master/gain 0 0.1"}) {
        const Signal curve = gainCurve("0 /ramp /master/gain -60 1\n" + std::string(later), 20000);
        EXPECT_NEAR(amplitudeToDb(curve[9600]), -12, 0.01);
        EXPECT_LT(largestStep(curve), 0.0015) << later;
        EXPECT_EQ(curve[15000], 1);
        EXPECT_EQ(curve.back(), 1);
    }
}

TEST(Automation, ASetElsewhereLeavesARampOnItsCourse) {
    const std::string ramp = "0 /ramp /master/gain -20 0.3\n";
    const std::string setup = "/band/9/edge 10000\n";
    const Signal curve = gainCurve(ramp + "0.1 /band/2/threshold -30\n0.2 /band/9/edge 9000", 16000, {}, setup);
    EXPECT_LT(offFormulaDb({curve.begin(), curve.begin() + 15000},
                           [](double n) { return dbToAmplitude(-20 * std::min(1.0, n / 14400)); }),
              -90);
}

TEST(Automation, ALoopRepeatsOnTheSample) {
    OfflineHost host(
        {}, {48000, 1, 0}, builtInPresets(),
        parseScript(kUnequalGains + "/band/2/gain 0\n/master/mute 0\n0.05 /master/mute 1\n0.1001 /master/mute 1",
                    "test"));
    host.controller().apply(std::vector{lineMessage("/script/loop on")}, 1);
    const Signal ones(30000, 1);
    Signal output(ones.size());
    const float* in = ones.data();
    float* out = output.data();
    host.process(&in, &out, ones.size());
    for (const int pass : {1, 4}) {
        const std::size_t start = host.latency() + std::lround(pass * 4804.8);
        EXPECT_EQ(output[start], 0);
        EXPECT_NEAR(output[start + 480], 0.5, 1e-4);
        EXPECT_NEAR(output[start + 2000], 1, 1e-4);
    }
}

TEST(Automation, AScriptIsCheckedWholeBeforeItRuns) {
    const auto refusal = [](const char* script) {
        try {
            render(script, Signal(1));
        } catch (const ScriptError& error) {
            return std::string(error.what());
        }
        return std::string();
    };
    EXPECT_THAT(refusal("1 /band/20/gain 1\n0.5 /layout/name bark\n900 /band/26/gain 1"),
                testing::StartsWith("test:3: /band/26/gain: there is no such band"));
    EXPECT_THAT(refusal("\n5 /engine/taps 1023"),
                testing::HasSubstr("test:2: /engine/taps: a timed line may not change the latency"));
    EXPECT_THAT(refusal("5 /preset/load live"), testing::HasSubstr("may not change the latency"));
    EXPECT_THAT(refusal("/ramp /band/1/mute 1 1"), testing::HasSubstr("cannot be ramped"));
    EXPECT_THAT(refusal("1 /preset/save x"), testing::HasSubstr("only a client"));
    EXPECT_THAT(refusal("1 /script/play"), testing::HasSubstr("only a client"));
    EXPECT_EQ(refusal("5 /preset/load eq31"), "");
}

}  // namespace
}  // namespace bandsplit::test
