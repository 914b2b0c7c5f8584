#include <gtest/gtest.h>

#include "engine/bank/bank.hpp"
#include "tests/engine/dynamics/gate_rig.hpp"

namespace bandsplit::test {
namespace {

double equation8Db(double levelDb, double thresholdDb, double r, double floorDb) {
    const double s = std::pow(10, levelDb / 20);
    const double lambda = std::pow(10, thresholdDb / 20);
    const double alpha = std::pow(10, floorDb / 20);
    return 20 * std::log10((1 - alpha) * std::pow(s / (s + lambda), 2 * r) + alpha);
}

/// The worst error at any hop in the tone's own band, whose level comes from the taps that the audio goes through.
double steadyToneErrorDb(Settings settings, double hz, double overDb, double rateHz = 48000) {
    settings.gate.floorDb = -40;
    settings.gate.releaseMs = 2;
    const Bank bank(bankSpec(settings, rateHz));
    const std::size_t band = settings.layout.bandAt(hz);
    const double levelDb = -20 + responseDb(bank.bandImpulseResponse(band), hz, rateHz);
    setThresholds(settings, static_cast<float>(levelDb - overDb));
    const double expectedDb = equation8Db(levelDb, levelDb - overDb, settings.gate.sharpness, -40);
    const double settled = 0.15 * rateHz + static_cast<double>(bank.delay());
    GateRig rig(settings, {sine(static_cast<std::size_t>(3 * settled), hz, -20, rateHz)}, rateHz);
    double worstDb = 0;
    for (rig.runTo(settled); rig.now() < settled + 0.04 * rateHz; rig.step()) {
        worstDb = std::max(worstDb, std::abs(rig.gainDb(band) - expectedDb));
    }
    return worstDb;
}

TEST(Expander, FollowsEquation8AtEveryLevelAndSharpness) {
    Settings settings = gated("octave", 0);
    for (const float r : {0.5F, 1.0F, 5.0F}) {
        settings.gate.sharpness = r;
        for (const double overDb : {-30, -10, 0, 6, 20, 40}) {
            EXPECT_LT(steadyToneErrorDb(settings, 1000, overDb), 0.05) << "r " << r << ", " << overDb << " dB over";
        }
    }
}

TEST(Expander, FollowsEquation8InEveryKindOfBank) {
    struct Case {
        const char* layout;
        int taps;
        int hop;
        const char* window;
        double rateHz;
    };
    for (const Case bank :
         {Case{"octave", 8191, 256, "chebyshev:80", 48000}, Case{"third-octave", 8191, 4096, "chebyshev:80", 44100},
          Case{"third-octave", 32767, 1024, "kaiser:60", 22050}, Case{"uniform:1024", 8191, 512, "chebyshev:80", 48000},
          Case{"uniform:256", 511, 64, "hann", 48000}, Case{"bark", 1023, 16, "blackman-harris", 48000},
          Case{"uniform:1", 15, 256, "chebyshev:80", 48000}, Case{"uniform:4", 127, 128, "hamming", 192000},
          Case{"moorer4", 31, 256, "rectangular", 48000}}) {
        Settings settings = gated(bank.layout, 0);
        settings.taps = bank.taps;
        settings.hop = bank.hop;
        settings.window = parseWindow(bank.window);
        for (const double hz : {31.5, 100.0, 440.0, 1400.0, 9000.0, 0.42 * bank.rateHz}) {
            EXPECT_LT(steadyToneErrorDb(settings, hz, 0, bank.rateHz), 0.3) << bank.layout << " at " << hz << " Hz";
        }
    }
}

TEST(Expander, ReadsTheRmsOfNoise) {
    Settings settings = gated("uniform:4", -46);  // a quarter of the power lies in each band
    settings.gate.attackMs = settings.gate.releaseMs = 100;
    GateRig rig(settings, {hiss(96000, -40)});
    EXPECT_NEAR(rig.runTo(36000).meanGainDbTo(84000), equation8Db(-46.5, -46, 1, -20), 0.4);
}

TEST(Expander, IsOpenBeforeABurstAndUntilItsEnd) {
    for (const int hop : {16, 256, 2048}) {
        for (const float softness : {0.0F, 1.0F}) {
            for (const std::size_t start : {12000, 12100, 12200}) {
                Settings settings = gated("octave", -50);
                settings.taps = hop > 256 ? 16383 : 8191;
                settings.hop = hop;
                settings.softness = softness;
                settings.gate.releaseMs = 5;
                GateRig rig(settings, {mixed(Signal(24000), sine(4800, 4000, -20), start)});
                const std::size_t band = settings.layout.bandAt(4000);
                const double steadyDb = equation8Db(-20, -50, 1, -20);
                EXPECT_NEAR(rig.runTo(4000).gainDb(band), -20, 0.1);
                EXPECT_NEAR(rig.runTo(static_cast<double>(start)).gainDb(band), steadyDb, 1) << hop << " " << softness;
                EXPECT_NEAR(rig.runTo(static_cast<double>(start) + 4800).gainDb(band), steadyDb, 1) << hop;
            }
        }
    }
}

TEST(Expander, LookAheadOpensEarlierAndShutsNoEarlier) {
    for (const GateLaw law : {GateLaw::expander, GateLaw::wiener}) {
        for (const float lookaheadMs : {0.0F, 100.0F}) {
            Settings settings = gated("octave", -50, law);
            settings.lookaheadMs = lookaheadMs;
            settings.gate.releaseMs = 1;
            GateRig rig(settings, {mixed(Signal(36000), sine(9600, 4000, -20), 12000)});
            const std::size_t band = settings.layout.bandAt(4000);
            EXPECT_NEAR(rig.runTo(12000 - 4700).gainDb(band), lookaheadMs > 0 ? 0 : -20, 1);
            EXPECT_NEAR(rig.runTo(21600 - 100).gainDb(band), 0, 1);
            EXPECT_NEAR(rig.runTo(21600 + 2400).gainDb(band), -20, 1);
        }
    }
}

/// The time in ms that the gain takes from 80% of the way left to 1 / e of that, between hops on straight lines.
double timeConstantMs(GateRig& rig, std::size_t band, double to) {
    const double whole = rig.gains()[band] - to;
    std::vector<double> crossings;
    for (const double share : {0.8, 0.8 / std::numbers::e}) {
        double before = 0;
        double left = (rig.gains()[band] - to) / whole;
        while (left > share) {
            rig.step();
            before = std::exchange(left, (rig.gains()[band] - to) / whole);
        }
        crossings.push_back(rig.now() - static_cast<double>(rig.geometry().hop) * (share - left) / (before - left));
    }
    return 1000 * (crossings[1] - crossings[0]) / rig.geometry().format.rateHz;
}

TEST(Expander, TimeConstantsHoldAcrossRatesAndHops) {
    for (const double rateHz : {22050, 44100, 48000, 192000}) {
        for (const int hop : {32, 256, 512}) {
            Settings settings = gated("uniform:4", -90);
            settings.taps = 1023;
            settings.hop = hop;
            settings.gate.attackMs = 40;
            settings.gate.releaseMs = 120;
            const auto frames = [&](double seconds) { return static_cast<std::size_t>(seconds * rateHz); };
            GateRig rig(settings, {mixed(Signal(frames(1)), sine(frames(0.4), 8000, -10, rateHz), frames(0.1))},
                        rateHz);
            EXPECT_NEAR(timeConstantMs(rig.runTo(0.05 * rateHz), 1, 1), 40, 2) << rateHz << " " << hop;
            EXPECT_NEAR(timeConstantMs(rig.runTo(0.48 * rateHz), 1, 0.1), 120, 6) << rateHz << " " << hop;
        }
    }
}

TEST(Expander, TheLoudestLinkedChannelOpensAll) {
    Settings settings = gated("octave", -40);
    const std::vector<Signal> input{sine(24000, 1000, -50), sine(24000, 1000, -30)};
    GateRig linked(settings, input);
    EXPECT_NEAR(linked.runTo(12000).gainDb(5, 0), equation8Db(-30, -40, 1, -20), 0.05);
    EXPECT_EQ(linked.gainDb(5, 0), linked.gainDb(5, 1));

    settings.gate.link = false;
    GateRig apart(settings, input);
    EXPECT_NEAR(apart.runTo(12000).gainDb(5, 0), equation8Db(-50, -40, 1, -20), 0.1);
    EXPECT_NEAR(apart.gainDb(5, 1), equation8Db(-30, -40, 1, -20), 0.05);
}

}  // namespace
}  // namespace bandsplit::test
