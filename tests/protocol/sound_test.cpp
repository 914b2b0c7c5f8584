#include <gtest/gtest.h>

#include "engine/bank/bank.hpp"
#include "tests/protocol/rendering.hpp"

namespace bandsplit::test {
namespace {

constexpr const char* kZigZag = "/layout/name third-octave\n/band/*[13579]/gain 6\n/band/*[02468]/gain -6\n";

Signal filterOf(const std::string& lines) {
    const Settings settings = settingsFrom(lines);
    return Bank(bankSpec(settings, 48000)).impulseResponse(bandGains(settings));
}

/// By direct convolution, with the delay taken out.
Signal filteredDirectly(const std::string& lines, Signal input) {
    const Signal filter = filterOf(lines);
    input.resize(input.size() + filter.size() / 2);
    const Signal output = convolve(input, filter);
    return {output.begin() + static_cast<std::ptrdiff_t>(filter.size() / 2), output.end()};
}

TEST(Sound, BandsThatRampAtDifferentSpeedsEachFollowTheirOwnLine) {
    std::string script = "/layout/name uniform:12\n/layout/softness 0\n/engine/window kaiser:130\n";
    const auto targetDb = [](int band) { return (band % 2 == 0 ? 1 : -1) * (6 + band); };
    for (int band = 1; band <= 12; ++band)
        script += "0 /ramp /band/" + std::to_string(band) + "/gain " + std::to_string(targetDb(band)) + " 0.2\n";
    const Layout layout = settingsFrom("/layout/name uniform:12").layout;
    for (const int band : {2, 5, 6, 9}) {
        const Signal gains = toneGains(script, (layout.edgesHz[band - 2] + layout.edgesHz[band - 1]) / 2, 9000);
        double worst = 0;
        for (std::size_t n = 600; n < gains.size(); ++n)
            worst = std::max(
                worst, std::abs(gains[n] / std::pow(10, targetDb(band) * static_cast<double>(n) / 9600 / 20) - 1));
        EXPECT_LT(20 * std::log10(worst), -74) << band;
    }
}

// A flat main output skips the convolver, so the splits are what show that the bands themselves sum to a delay.
TEST(Sound, EqualGainsGiveTheDelayedInputWhileLayoutsChange) {
    const std::string script =
        "0.02 /layout/name third-octave\n0.05 /layout/name uniform:1024\n0.051 /layout/name bark\n0.08 /layout/name "
        "moorer4\n"
        "0.1 /layout/edges 90 700 5000 30000\n0.12 /ramp /band/2/edge 3000 0.05\n0.18 /layout/softness 0\n0.2 "
        "/engine/window hann\n";
    const std::vector<Rendering> cases{{16, 22050, 3},  {100, 44100, 3},  {64, 48000, 3},   {8192, 48000, 3},
                                       {333, 88200, 3}, {4097, 96000, 3}, {1024, 192000, 3}};
    for (const Rendering& how : cases) {
        const Signal input = noise(static_cast<std::size_t>(how.rateHz / 4), 1, 1);
        const std::vector<Signal> outputs = renderOutputs(script, input, how);
        EXPECT_LT(differenceDb(outputs[0], input), -135) << how.rateHz;
        EXPECT_LT(differenceDb(sumOfSplits(outputs), input), -120) << how.rateHz;
    }
    EXPECT_EQ(render("0.01 /ramp /band/6/edge 1200 0.1", noise(9000)), noise(9000));
}

TEST(Sound, TheOutputIsTheConvolutionWithTheBanksFilter) {
    const Signal input = noise(9000);
    for (const char* shape : {"/engine/hop 256", "/engine/hop 16", "/engine/hop 100\n/engine/lookahead 3",
                              "/engine/hop 4096", "/engine/taps 15", "/engine/taps 12001\n/layout/softness 0"}) {
        const std::string lines = kZigZag + std::string(shape);
        EXPECT_LT(differenceDb(render(lines, input, {77}), filteredDirectly(lines, input)), -115) << shape;
    }
}

TEST(Sound, TheImpulseResponseIsSymmetricAboutTheLatency) {
    const Signal response = render(kZigZag, impulse(10001, 5000));
    EXPECT_NEAR(responseDb(response, 1000), -6, 0.01);
    EXPECT_LT(differenceDb(response, Signal(response.rbegin(), response.rend())), -130);
    EXPECT_EQ(OfflineHost({}, {}, builtInPresets(), std::nullopt).latency(), 4351U);
}

TEST(Sound, ASixDbStepLeavesNoClick) {
    const Signal tone = sine(14000, 1000, -12);
    for (const char* script : {"0.1201 /band/6/gain 6", "0.1201 /band/6/gain -6",
                               "/layout/edges 1500\n/band/2/gain 6\n0.1201 /band/1/edge 600",
                               "/band/5/gain 6\n0.1201 /layout/edges 10 20 40 80 2000 4000 6000 8000 9000",
                               "/band/6/gain 6\n0.1201 /master/bypass 1", "0.1201 /master/gain -6"}) {
        const Signal output = render(script, tone);
        EXPECT_NEAR(std::abs(rmsDb({&output[4320], 960}) - rmsDb({&output[7680], 960})), 6, 0.05) << script;
        EXPECT_LT(peakAbove4kHzDb(output), -115) << script;
    }
}

TEST(Sound, AStreamOfFaderStepsIsSmooth) {
    for (const auto& [fade, mostDb] : {std::pair{"/engine/fade 0\n", -100}, {"/engine/fade 20\n", -130}}) {
        std::string script = fade + std::string("/band/6/gain -1\n");
        for (int step = 1; step <= 24; ++step) {
            script +=
                std::to_string(0.1 + 0.005 * step) + " /band/6/gain " + std::to_string(std::abs(step - 12) - 12) + "\n";
        }
        const Signal output = render(script, sine(18000, 1000, -12));
        EXPECT_NEAR(rmsDb({&output[8160], 480}), -22, 2);
        EXPECT_LT(peakAbove4kHzDb(output), mostDb) << fade;
    }
}

TEST(Sound, WithNoFadeALayoutChangeIsAnOverlapAddOfHannFrames) {
    const std::string before = kZigZag + std::string("/engine/taps 1023\n/engine/fade 0\n");
    const std::string change = "/layout/name mel:31\n";
    const Signal input = noise(6000);
    const std::vector<Signal> filtered{filteredDirectly(before, input), filteredDirectly(before + change, input)};
    constexpr int hop = 256;
    constexpr int firstNewFrame = 12 * hop;
    Signal expected(input.size());
    for (int frame = -hop; frame < 6000; frame += hop) {
        for (int n = std::max(frame, 0); n < std::min(frame + 2 * hop, 6000); ++n) {
            const double window = 0.5 - 0.5 * std::cos(std::numbers::pi * (n - frame) / hop);
            expected[n] += static_cast<float>(window * filtered[frame >= firstNewFrame ? 1 : 0][n]);
        }
    }
    EXPECT_LT(differenceDb(render(before + "0.064 " + change, input), expected), -100);
}

TEST(Sound, SplitsSumToTheMainOutputWhileAnEdgeMoves) {
    const auto outputs = renderOutputs(
        "/preset/load crossover\n/bands/gains 3 -6 2\n0.05 /ramp /band/1/edge 900 0.2\n0.1 /band/3/gain -4\n0.2 "
        "/gate/enable 1",
        noise(16000), {64, 48000, 3});
    EXPECT_GT(rmsDb(outputs[2]), -30);
    EXPECT_LT(differenceDb(sumOfSplits(outputs), outputs[0]), -120);
}

TEST(Sound, EachSplitCarriesItsBandAndLeaksUnder80Db) {
    const auto responses = renderOutputs("", impulse(8191, 4095), {256, 48000, 10});
    const std::vector<float> centresHz = namedLayout("octave").centresHz;
    for (std::size_t split = 2; split < 10; ++split) {
        for (std::size_t band = 0; band < 10; ++band) {
            const double db = responseDb(responses[split + 1], centresHz[band]);
            EXPECT_TRUE(band == split ? std::abs(db) < 0.01 : db < -80) << split << " " << band << " " << db;
        }
    }
}

TEST(Sound, BypassLeavesTheSplitsAndMuteSilencesAll) {
    const Signal input = noise(3000);
    const std::string lines = "/preset/load crossover\n/band/1/mute 1\n/master/gain -6\n";
    const auto plain = renderOutputs(lines, input, {256, 48000, 3});
    const auto bypassed = renderOutputs(lines + "/master/bypass 1", input, {256, 48000, 3});
    EXPECT_EQ(bypassed[0], input);
    EXPECT_NEAR(rmsDb(plain[3]), rmsDb(input) - 6.6, 0.3);
    EXPECT_EQ(bypassed[3], plain[3]);
    for (const Signal& output : renderOutputs(lines + "/master/bypass 1\n/master/mute 1", input, {256, 48000, 3}))
        EXPECT_LT(peakDb(output), -300);
}

TEST(Sound, SoloSilencesTheOthersAndSplitZeroIsNoSplit) {
    const Signal input = noise(3000);
    EXPECT_NEAR(rmsDb(render("/band/9/solo 1", input)), rmsDb(input) - 6.7, 0.7);
    EXPECT_EQ(render("/band/4/solo 1", input), render("/band/*/mute 1\n/band/4/mute 0", input));
    const auto outputs = renderOutputs("/preset/load crossover\n/band/1/split 0\n/band/2/split 1\n/band/3/split 1",
                                       input, {256, 48000, 2});
    EXPECT_LT(differenceDb(outputs[1], render("/preset/load crossover\n/band/1/mute 1", input)), -130);
    EXPECT_LT(peakDb(outputs[2]), -300);
}

TEST(Sound, BadSamplesAreTakenAsSilence) {
    Signal clean = noise(12000);
    Signal bad = clean;
    for (const auto& [at, value] :
         {std::pair{100, NAN}, {101, INFINITY}, {700, -INFINITY}, {2000, 1e30F}, {2001, -5000.0F}}) {
        bad[at] = value;
        clean[at] = 0;
    }
    EXPECT_GT(rmsDb(render(kZigZag, bad)), -10);
    for (const std::string gate : {"", "/gate/enable 1"})
        EXPECT_EQ(render(kZigZag + gate, bad), render(kZigZag + gate, clean));
}

}  // namespace
}  // namespace bandsplit::test
