#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/protocol/rendering.hpp"

namespace bandsplit::test {
namespace {

using testing::HasSubstr;

constexpr Rendering kThreeWays{.splits = 3};

std::string crossoverRefusal(const std::string& script, const Rendering& how = kThreeWays) {
    try {
        renderOutputs(script, Signal(256), how);
    } catch (const std::exception& error) {
        return error.what();
    }
    return "";
}

TEST(Crossover, LinkwitzRileySlopesFollowTheirFormulas) {
    for (const auto& [slope, order] : {std::pair("lr24", 4), {"lr48", 8}}) {
        const std::string script = kUnequalGains + "/crossover/slope " + slope + "\n/crossover/edges 1000\n";
        const std::vector<Signal> outputs = renderOutputs(script, impulse(8192, 4096), {.splits = 2});
        for (double hz = 100; hz < 20000; hz *= 1.07) {
            const double ratio = std::pow(hz / 1000, order);
            for (const auto& [split, gain] : {std::pair(1, 1 / (1 + ratio)), {2, ratio / (1 + ratio)}}) {
                if (gain < 1e-3) continue;
                EXPECT_NEAR(responseDb(outputs[split], hz) - responseDb(outputs[0], hz), 20 * std::log10(gain), 0.1)
                    << slope << ", split " << split << " at " << hz << " Hz";
            }
        }
        EXPECT_LT(differenceDb(sumOfSplits(outputs), outputs[0]), -110);
    }
}

TEST(Crossover, ItAddsNoLatencyAndLeavesTheMainOutputAlone) {
    const Signal input = noise(12000);
    const std::vector<Signal> outputs = renderOutputs(kUnequalGains + "/crossover/edges 250 2500", input, kThreeWays);
    EXPECT_LT(differenceDb(outputs[0], render(kUnequalGains, input)), -120);
    Settings settings;
    settings.rig.crossoverEdgesHz = {250, 2500};
    EXPECT_EQ(OfflineHost(settings, {48000, 1, 3}, builtInPresets(), std::nullopt).latency(), 4351U);
}

TEST(Crossover, AFilterTooShortToProtectTheSpeakersIsRefusedWithTheTapsThatWouldDo) {
    EXPECT_THAT(crossoverRefusal("/crossover/edges 250 2500\n/preset/load moorer4"), HasSubstr("923"));
    EXPECT_THAT(crossoverRefusal("/engine/taps 921\n/crossover/edges 250 2500"), HasSubstr("923"));
    EXPECT_EQ(crossoverRefusal("/engine/taps 923\n/crossover/edges 250 2500"), "");
    EXPECT_THAT(crossoverRefusal("/crossover/edges 250 2500", {.splits = 2}), HasSubstr("--splits 3"));
    EXPECT_THAT(crossoverRefusal("/crossover/edges 2500 250"), HasSubstr("rise"));
}

TEST(Crossover, AnEdgeRampsWithoutAClick) {
    const std::string script = kUnequalGains + "/crossover/edges 250 4000\n0.2 /ramp /split/1/edge 2000 0.3\n";
    const std::vector<Signal> outputs = renderOutputs(script, sine(40000, 700, 0), kThreeWays);
    const auto levelDb = [&](int split, std::size_t at) { return rmsDb(std::span(outputs[split]).subspan(at, 4800)); };
    EXPECT_LT(levelDb(1, 4500), levelDb(2, 4500) - 75);
    EXPECT_LT(levelDb(2, 30000), levelDb(1, 30000) - 75);
    for (const int split : {1, 2}) EXPECT_LT(peakAbove4kHzDb(outputs[split]), -95) << split;
    EXPECT_LT(differenceDb(sumOfSplits(outputs), outputs[0]), -110);
}

TEST(Crossover, ThePresetOfThreeBandsKeepsItsRangesUnderOtherBands) {
    for (const char* change : {"/preset/load eq31", "/preset/recall eq31", "/layout/edges 250 700 2500"}) {
        const std::string script = std::string("/preset/load crossover\n0.1 ") + change + "\n0.1 /band/2/gain -3";
        const std::vector<Signal> outputs = renderOutputs(script, sine(24000, 600, 0), kThreeWays);
        EXPECT_GT(rmsDb(std::span(outputs[2]).subspan(12000, 4800)), -3.1) << change;
        EXPECT_LT(peakDb(std::span(outputs[3]).subspan(4500, 15000)), -75) << change;
    }
}

TEST(Crossover, ItDoesSoWhenItIsRecalledToo) {
    const std::vector<Signal> outputs = renderOutputs(
        "/preset/recall crossover\n0.1 /preset/recall eq31\n0.1 /band/2/gain -3", sine(24000, 600, 0), kThreeWays);
    EXPECT_LT(peakDb(std::span(outputs[3]).subspan(4500, 15000)), -75);
}

/// What a user might send next. Some of it is refused.
std::string randomUserLine(std::mt19937& random) {
    const auto pick = [&](std::initializer_list<const char*> words) {
        return std::string(words.begin()[random() % words.size()]);
    };
    const auto number = [&](int lowest, int highest) {
        return std::to_string(std::uniform_int_distribution(lowest, highest)(random));
    };
    switch (random() % 10) {
        case 0:
            return "/layout/name " + pick({"octave", "third-octave", "bark", "uniform:64", "moorer4", "uniform:1"});
        case 1:
            return "/preset/" + pick({"load ", "recall "}) + pick({"eq", "eq31", "live", "moorer4", "moorer256"});
        case 2:
            return "/engine/taps " + pick({"255", "1023", "2047", "4095", "8191"});
        case 3:
            return "/layout/edges " + number(30, 900) + " " + number(1000, 9000);
        case 4:
            return "/ramp /band/" + number(1, 3) + "/gain " + number(-12, 12) + " 0.2";
        case 5:
            return "/ramp /band/1/edge " + number(25, 600) + " 0.2";
        case 6:
            return "/gate/enable " + number(0, 1);
        case 7:
            return "/engine/window " + pick({"hann", "hamming", "blackman-harris", "kaiser:60"});
        default:
            return "/band/*[" + number(0, 9) + number(0, 9) + number(0, 9) + "]/gain " + number(-12, 12);
    }
}

/// A tone's level at each sample of each output, from its sine on one channel and its cosine on the other.
std::vector<Signal> toneLevelsUnderRandomLines(OfflineHost& host, double hz, std::mt19937& random) {
    constexpr std::size_t period = 256;
    std::vector<Signal> levels(4);
    std::array<std::array<float, period>, 8> ports{};
    std::array<float*, 8> pointers{};
    std::ranges::transform(ports, pointers.begin(), [](auto& port) { return port.data(); });
    const double rateHz = host.controller().format().rateHz;
    for (std::size_t at = 0; at < 400 * period; at += period) {
        for (std::size_t n = 0; n < period; ++n) {
            const auto frame = static_cast<double>(at + n);
            const double size = 0.1 * hannRise(frame / 9600);
            ports[0][n] = static_cast<float>(size * std::sin(2 * std::numbers::pi * hz * frame / rateHz));
            ports[1][n] = static_cast<float>(size * std::cos(2 * std::numbers::pi * hz * frame / rateHz));
        }
        try {
            if (at > 20000 && random() % 30 == 0) host.controller().apply({lineMessage(randomUserLine(random))}, 1);
        } catch (const Refusal&) {  // NOLINT(bugprone-empty-catch): a refusal is one way to keep the speakers safe
        }
        host.process(pointers.data(), pointers.data(), period);
        for (std::size_t n = 0; n < period && at > 20000; ++n) {
            EXPECT_NEAR(ports[2][n] + ports[4][n] + ports[6][n], ports[0][n], 3e-7) << "at " << at + n;
            if (testing::Test::HasFailure()) return levels;
            for (std::size_t output = 0; output < 4; ++output)
                levels[output].push_back(std::hypot(ports[2 * output][n], ports[2 * output + 1][n]));
        }
    }
    return levels;
}

TEST(Crossover, WhateverIsSentAToneTwoOctavesUnderAnEdgeStaysOutOfTheSplitAbove) {
    const char* seeds = std::getenv("BANDSPLIT_SEEDS");
    for (int seed = 1; seed <= (seeds != nullptr ? std::stoi(seeds) : 16); ++seed) {
        std::mt19937 random(seed);
        Settings settings;
        settings.rig.crossoverEdgesHz = {static_cast<float>(250 + random() % 500),
                                         static_cast<float>(1500 + random() % 3000)};
        const double rateHz = std::array{44100, 48000, 96000}.at(random() % 3);
        OfflineHost host(settings, {rateHz, 2, 3}, builtInPresets(), std::nullopt);
        const std::size_t edge = seed % 2;
        const std::vector<Signal> levels =
            toneLevelsUnderRandomLines(host, settings.rig.crossoverEdgesHz[edge] / 4, random);
        constexpr std::size_t stretch = 4800;
        for (std::size_t at = 0; at + 4 * stretch <= levels[0].size(); at += stretch) {
            // During a fade-in, the tone's level is that at its end.
            const double mainDb = peakDb(std::span(levels[0]).subspan(at, 4 * stretch));
            ASSERT_LT(peakDb(std::span(levels[2 + edge]).subspan(at, stretch)), mainDb - 75)
                << "seed " << seed << " at " << at;
        }
    }
}

}  // namespace
}  // namespace bandsplit::test
