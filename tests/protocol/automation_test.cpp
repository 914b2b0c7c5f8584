#include <gmock/gmock.h>

#include "engine/dsp/decibels.hpp"
#include "tests/protocol/rendering.hpp"

namespace bandsplit::test {
namespace {

std::string atSample(std::size_t sample) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%.9f ", static_cast<double>(sample) / 48000);
    return text.data();
}

template <typename Formula>
double offFormulaDb(const Signal& curve, Formula formula) {
    Signal expected(curve.size());
    for (std::size_t n = 0; n < curve.size(); ++n) expected[n] = static_cast<float>(formula(static_cast<double>(n)));
    return differenceDb(curve, expected);
}

TEST(Automation, AChangeFadesFromItsOwnSample) {
    for (const std::size_t sample : {0, 1, 255, 256, 257, 1000, 1793}) {
        for (const auto& [setup, fade] :
             {std::pair{"", 960}, {"/engine/fade 0\n", 256}, {"/engine/taps 31\n/engine/hop 1\n", 960}}) {
            const Signal curve = gainCurve(setup + atSample(sample) + "/master/mute 1", 3000, {100});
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
    for (const std::size_t period : {1, 16, 61, 1000, 8192})
        EXPECT_LT(differenceDb(render(script, input, {period}), reference), -140) << period;
}

TEST(Automation, OverlappingChangesEachKeepTheirSlope) {
    const Signal curve = gainCurve(atSample(1000) + "/master/gain -6\n" + atSample(1500) + "/master/gain 3", 4000);
    const double low = dbToAmplitude(-6);
    const double high = dbToAmplitude(3);
    EXPECT_LT(offFormulaDb(curve,
                           [&](double n) {
                               return 1 + (low - 1) * hannRise((n - 1000) / 960) +
                                      (high - low) * hannRise((n - 1500) / 960);
                           }),
              -120);
}

TEST(Automation, WhatCannotBeHeardNeitherDelaysNorHurriesAFade) {
    const std::string script =
        "0 /engine/fade 400\n0.01 /analysis/source input\n0.02 /band/1/threshold -9\n0.03 /master/mute 1\n0.1 "
        "/engine/fade 0";
    EXPECT_LT(offFormulaDb(gainCurve(script, 22000), [](double n) { return 1 - hannRise((n - 1440) / 19200); }), -120);
}

TEST(Automation, AChangeThatHadToWaitStillEndsOnTime) {
    const Signal curve =
        gainCurve("/engine/fade 300\n0 /master/gain -1\n0.01 /master/gain -2\n0.02 /master/mute 1", 16000);
    EXPECT_GT(curve[14400], 0.01);
    EXPECT_EQ(curve[15360], 0);
    EXPECT_LT(largestStep(curve), 2e-4);
}

TEST(Automation, ADenseBurstEndsOnItsLastValue) {
    std::string script;
    for (int i = 0; i <= 500; ++i)
        script += atSample(7 * i) + "/master/gain " + std::to_string(i % 2 == 0 ? -20 : 0) + "\n";
    const Signal curve = gainCurve(script, 6000);
    EXPECT_LT(largestStep(curve), 0.003);
    EXPECT_FLOAT_EQ(curve[5300], 0.1F);
}

TEST(Automation, ALongFadeDoesNotOutlastALaterChange) {
    const std::string longFade = "/engine/fade 5000\n0 /master/gain -40\n";
    const Signal muted = gainCurve(longFade + "0.1 /engine/fade 20\n0.1 /master/mute 1", 9000);
    EXPECT_LT(peakDb(std::span(muted).subspan(6400)), -130);
    const Signal ramped = gainCurve(longFade + "0.1 /ramp /master/gain -120 0.1", 12000);
    EXPECT_LT(peakDb(std::span(ramped).subspan(9700)), -130);
    EXPECT_GE(*std::min_element(ramped.begin(), ramped.end()), 0);
}

TEST(Automation, ARampOf60DbASecondHasRippleUnder70Dbc) {
    constexpr double start = 1234;
    for (const double dbPerSecond : {60, 10}) {
        Signal curve =
            gainCurve(atSample(1234) + "/ramp /band/*/gain " + std::to_string(-dbPerSecond / 2) + " 0.5", 28000);
        for (std::size_t n = 0; n < curve.size(); ++n) {
            curve[n] /= static_cast<float>(dbToAmplitude(-dbPerSecond * std::clamp((n - start) / 48000, 0.0, 0.5)));
        }
        EXPECT_LT(differenceDb(curve, Signal(curve.size(), 1)), -70) << dbPerSecond;  // the peak, so the RMS is lower
    }
}

TEST(Automation, ASmoothRampIsHalfACosine) {
    const Signal curve = gainCurve("0.01 /ramp /master/gain -12 500 ms smooth", 26000);
    EXPECT_LT(offFormulaDb(curve, [](double n) { return dbToAmplitude(-12 * hannRise((n - 480) / 24000)); }), -60);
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
    EXPECT_LT(differenceDb(gainCurve(ramp + "0.1 /band/2/threshold -30\n0.2 /layout/name bark", 16000),
                           gainCurve(ramp, 16000)),
              -120);
}

TEST(Automation, ALoopRepeatsOnTheSample) {
    OfflineHost host({}, {48000, 1, 0}, builtInPresets(),
                     parseScript("/master/mute 0\n0.05 /master/mute 1\n0.1001 /master/mute 1", "test"));
    host.controller().apply(std::vector{lineMessage("/script/loop on")}, 1);
    const Signal ones(30000, 1);
    Signal output(ones.size());
    const float* in = ones.data();
    float* out = output.data();
    host.process(&in, &out, ones.size());
    for (const int pass : {1, 4}) {
        const std::size_t start = host.latency() + std::lround(pass * 4804.8);
        EXPECT_EQ(output[start], 0);
        EXPECT_NEAR(output[start + 480], 0.5, 1e-6);
        EXPECT_EQ(output[start + 2000], 1);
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
