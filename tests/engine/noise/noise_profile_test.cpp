#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <limits>

#include "engine/bank/bank.hpp"
#include "engine/noise/hum.hpp"
#include "tests/engine/dynamics/gate_rig.hpp"

namespace bandsplit::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(NoiseProfile, ReadsTheStoredFormOfVersion1) {
    const std::vector<float> numbers{1, 2, 2, 100, -40, 1000, -60, 1, 24000, -70};
    const NoiseProfile profile(numbers);
    EXPECT_EQ(profile.numbers(), numbers);
    EXPECT_NEAR(profile.power(0, 50, 200), 50e-4 + 100e-6, 1e-9);
    EXPECT_NEAR(profile.power(0, 2000, 3000), 1000e-6, 1e-9);
    EXPECT_NEAR(profile.power(1, 0, 1000), 1000e-7, 1e-10);
    EXPECT_EQ(profile.power(2, 0, 1000), profile.power(0, 0, 1000));
}

TEST(NoiseProfile, ReadsTheStoredFormOfVersion2) {
    std::vector<float> numbers{2, 1, 2, 100, -40, 1000, -60, 1.5, 2.5, 0.25, 3.5, -0.5, 0.75};
    numbers.resize(7 + 136);
    const NoiseProfile profile(numbers);
    EXPECT_EQ(profile.numbers(), numbers);
    EXPECT_NEAR(profile.power(0, 50, 200), 50e-4 + 100e-6, 1e-9);
    const NoiseSwing& swing = profile.swing(1);
    EXPECT_THAT(std::vector(&swing.spreadsDb[0], &swing.spreadsDb[4]), testing::ElementsAre(1.5, 2.5, 3.5, 0));
    EXPECT_EQ(swing.correlations[0][1], 0.25);
    EXPECT_EQ(swing.correlations[2][0], -0.5);
    EXPECT_EQ(swing.correlations[1][2], 0.75);
    EXPECT_THAT(NoiseProfile::white().swing(0).spreadsDb, testing::Each(0));
}

TEST(NoiseProfile, RefusesABadListWithTheReason) {
    const float nan = std::numeric_limits<float>::quiet_NaN();
    const std::vector<std::pair<std::vector<float>, const char*>> cases{{{}, "cut short"},
                                                                        {{3, 1, 1, 100, -60}, "version"},
                                                                        {{2, 1, 1, 100, -60}, "cut short"},
                                                                        {{2, 1, 1, 100, -60, -1}, "spread"},
                                                                        {{2, 1, 1, 100, -60, 1, 1, nan}, "correlation"},
                                                                        {{1, 0}, "channels"},
                                                                        {{1, nan}, "channels"},
                                                                        {{1, 65}, "channels"},
                                                                        {{1, 1, 1.5, 100, -60}, "steps"},
                                                                        {{1, 1, 2, 100, -60}, "cut short"},
                                                                        {{1, 1, 2, 100, -60, 100, -60}, "must rise"},
                                                                        {{1, 1, 1, nan, -60}, "must rise"},
                                                                        {{1, 1, 1, 100, nan}, "density"},
                                                                        {{1, 1, 1, 100, 500}, "density"},
                                                                        {{1, 1, 1, 100, -60, 7}, "left over"}};
    for (const auto& bad : cases) {
        EXPECT_THAT([&] { return NoiseProfile(bad.first); },
                    ThrowsMessage<std::invalid_argument>(HasSubstr(bad.second)));
    }
}

TEST(NoiseProfile, BandLevelsAreThoseAfterTheBandsFilters) {
    const Signal input = mixed(convolve(hiss(144000, -40), Signal{1, 0.9F, 0.5F}), sine(144000, 120, -40));
    const auto profile = learned({input});
    for (const char* layout : {"octave", "uniform:256", "moorer4"}) {
        Settings settings = gated(layout, 0);
        settings.taps = 511;
        const Bank bank(bankSpec(settings, 48000));
        const std::vector<float> levelsDb = profile->bandLevelsDb(bank.shapes());
        for (const double hz : {120, 2000, 9000}) {
            const std::size_t band = settings.layout.bandAt(hz);
            EXPECT_NEAR(levelsDb[band], rmsDb(convolve(input, bank.bandImpulseResponse(band))), 0.5) << layout << hz;
        }
    }
}

TEST(NoiseLearner, MeasuresEachChannelsDensityAtAnyRate) {
    for (const double rateHz : {22050, 48000, 192000}) {
        const auto frames = static_cast<std::size_t>(2 * rateHz);
        const auto profile = learned({hiss(frames, -30), hiss(frames, -70, 2)}, rateHz);
        const double shareDb = 10 * std::log10(4000 / (rateHz / 2));
        EXPECT_NEAR(powerToDb(profile->power(0, 2000, 6000)), -30 + shareDb, 0.2);
        EXPECT_NEAR(powerToDb(profile->power(1, 2000, 6000)), -70 + shareDb, 0.2);
        EXPECT_LT(profile->numbers().size(), 400 + 2 * 136) << "hiss needs few steps";
    }
}

TEST(NoiseLearner, KeepsTonesApartFromTheHiss) {
    const auto profile = learned({mixed(mixed(hiss(96000, -50), sine(96000, 50, -40)), sine(96000, 15625, -60))});
    EXPECT_NEAR(powerToDb(profile->power(0, 35, 65)), -40, 0.2);
    EXPECT_NEAR(powerToDb(profile->power(0, 15610, 15640)), -60, 0.3);
    EXPECT_NEAR(powerToDb(profile->power(0, 15700, 15724)), -80, 1);

    const Hum hum(*profile, 0, CellGrid(Geometry({}, {})));
    ASSERT_EQ(hum.tones.size(), 1);
    EXPECT_NEAR(hum.tones[0].hz, 50, 0.2);
    EXPECT_NEAR(powerToDb(hum.tones[0].power), -40, 0.2);
}

TEST(NoiseLearner, TheMostRaggedStereoProfileFitsAUdpPacket) {
    const Signal cycle = noise(2048);
    Signal comb;
    while (comb.size() < 96000) comb.insert(comb.end(), cycle.begin(), cycle.end());
    EXPECT_LT(5 * learned({comb, comb})->numbers().size(), 21000);  // a float and its type tag
}

TEST(NoiseLearner, DependsNeitherOnBlockSizesNorOnSilenceBeforeTheNoise) {
    const Signal input = mixed(Signal(192000), hiss(96000, -50), 96000);
    NoiseLearner learner(48000, 1);
    for (std::size_t at = 0; at < input.size(); at += 375) {
        learner.hear(std::vector<Signal>{Signal(input.data() + at, input.data() + at + 375)});
    }
    EXPECT_EQ(learner.profile()->numbers(), learned({input})->numbers());
    EXPECT_NEAR(powerToDb(learner.profile()->power(0, 0, 24000)), -50, 0.3);
}

TEST(NoiseLearner, LeavesOutAClickAndAGapFromAShortRunAndALongOne) {
    for (const std::size_t frames : {96000, 960000}) {
        Signal input = mixed(hiss(frames, -50), Signal(48, 0.9F), 3 * frames / 4);
        for (std::size_t i = frames / 8; i < frames / 2; ++i) input[i] *= 0.003F;
        const auto profile = learned({input});
        EXPECT_NEAR(powerToDb(profile->power(0, 0, 1200)), -63, 0.5) << frames;
        EXPECT_LT(profile->swing(0).spreadsDb[12], 1) << frames;
    }
}

TEST(NoiseLearner, MeasuresHowFarZonesSwingAndWhichMoveTogether) {
    constexpr std::size_t frames = 288000;
    // Treble whose level swings by 3 dB RMS, over steady bass.
    Signal treble = convolve(hiss(frames, -40), Signal{1, -3, 3, -1});
    for (std::size_t i = 0; i < frames; ++i)
        treble[i] *= static_cast<float>(dbToAmplitude(3 * std::sqrt(2) * std::sin(static_cast<double>(i) / 5000)));
    const NoiseSwing swing = learned({mixed(hiss(frames, -70, 2), treble)})->swing(0);
    EXPECT_NEAR(swing.spreadsDb[13], 3, 0.5);
    EXPECT_LT(swing.spreadsDb[6], 1);
    EXPECT_GT(swing.correlations[13][15], 0.9);
    EXPECT_LT(std::abs(swing.correlations[13][6]), 0.3);
}

TEST(CellGrid, ALateWindowMeasuresWhatItExpects) {
    Settings settings;
    settings.taps = 511;
    const CellGrid grid(Geometry(settings, {48000, 1, 0}));
    ASSERT_TRUE(grid.isLate());
    EXPECT_EQ(grid.leadSamples(), 0);
    std::vector<History> input(1, History(2048));
    input[0].push(sine(2048, 1510, 0));
    InputSpectra spectra({2048, 0}, 1, grid.window());
    for (std::size_t bin = 60; bin < 70; ++bin)
        EXPECT_NEAR(std::abs(spectra.of(input, 0)[bin]), std::abs(grid.toneInBin(1510, bin)), 0.002) << bin;
}

TEST(NoiseLearner, RefusesSilenceAndAShortRun) {
    const auto refuses = [](const char* reason) { return ThrowsMessage<std::invalid_argument>(HasSubstr(reason)); };
    EXPECT_THAT([] { learned({Signal(96000)}); }, refuses("silence"));
    EXPECT_THAT([] { learned({hiss(96000, -150)}); }, refuses("silence"));
    EXPECT_THAT([] { learned({Signal()}); }, refuses("too short"));
    EXPECT_THAT([] { learned({hiss(14400, -40)}); }, refuses("too short: heard 300 ms"));
    EXPECT_THAT([] { learned({mixed(Signal(96000), hiss(100, -20), 50000)}); }, refuses("too short"));
    EXPECT_NO_THROW(learned({hiss(24000, -40)}));
}

}  // namespace
}  // namespace bandsplit::test
