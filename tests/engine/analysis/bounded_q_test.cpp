#include "engine/analysis/bounded_q.hpp"

#include <gtest/gtest.h>

#include "engine/analysis/linear_analyzers.hpp"
#include "engine/analysis/spectrogram.hpp"
#include "tests/engine/analysis/readings.hpp"

namespace bandsplit::test {
namespace {

constexpr double kPaperRateHz = 44100;

/// Each frame's powers.
std::vector<Signal> framesOf(const Analyzer& analyzer, const Signal& x, double hopSamples) {
    std::vector<Signal> frames;
    Spectrogram spectrogram(analyzer, 1, hopSamples, [&](std::uint64_t, std::span<const float> powers) {
        frames.emplace_back(powers.begin(), powers.end());
    });
    spectrogram.push(std::array{x.data()}, x.size());
    spectrogram.finish();
    return frames;
}

void expectExampleOne(Analyzer&& analyzer) {
    const std::vector<double> tonesHz{185, 196, 587.3, 622.3};
    const std::vector<double> levels = settledDb(analyzer, tonesHz, -12, kPaperRateHz);
    std::vector<bool> nearTone(levels.size());
    for (const double hz : tonesHz) {
        const std::size_t nearest = nearestBin(analyzer.frequenciesHz(), hz);
        EXPECT_NEAR(levels[nearest], -12, 6.5) << hz;
        for (std::size_t k = nearest - 1; k <= nearest + 1; ++k) nearTone[k] = true;
    }
    // The aim is 60 dB down from three channels away.
    for (std::size_t k = 0; k < levels.size(); ++k) EXPECT_TRUE(nearTone[k] || levels[k] < -12 - 80) << k;
}

TEST(BoundedQ, ResolvesThePapersExampleOne) {
    expectExampleOne(BoundedQ({.rateHz = kPaperRateHz, .lowestHz = 0, .longestSeconds = 4}));
    expectExampleOne(BoundedQ({.rateHz = kPaperRateHz, .lowestHz = 80}));
    expectExampleOne(FilterBankAnalyzer({.rateHz = kPaperRateHz, .size = 8192}));
}

TEST(BoundedQ, WithTheCapItHasThePapersSevenOctavesAndALowestBand) {
    const std::vector<double> hz = boundedQFrequenciesHz({.rateHz = kPaperRateHz, .lowestHz = 0, .longestSeconds = 4});
    ASSERT_EQ(hz.size(), 8 * 32);
    EXPECT_NEAR(hz[1] - hz[0], 5.38, 0.01);
    EXPECT_NEAR(hz[63] - hz[62], 5.38, 0.01);
    EXPECT_NEAR(hz[255] - hz[254], 344.5, 0.1);
    EXPECT_DOUBLE_EQ(hz[255] + (hz[255] - hz[254]) / 2, kPaperRateHz / 2);
}

TEST(BoundedQ, FindsEveryPartialOfExampleTwoAtItsTime) {
    Signal x(2 * 44100);
    for (const double harmonic : {1, 2, 3, 4}) {
        const Signal early = sine(x.size(), 263 * harmonic, -20, kPaperRateHz);
        const Signal late = delayed(sine(x.size(), 296 * harmonic, -20, kPaperRateHz), 44100);
        for (std::size_t i = 0; i < x.size(); ++i) x[i] += early[i] + late[i];
    }
    const BoundedQ bank({.rateHz = kPaperRateHz, .lowestHz = 180});
    const std::vector<Signal> frames = framesOf(bank, x, 441);
    for (const double harmonic : {1, 2, 3, 4}) {
        const std::size_t early = nearestBin(bank.frequenciesHz(), 263 * harmonic);
        const std::size_t late = nearestBin(bank.frequenciesHz(), 296 * harmonic);
        EXPECT_NEAR(powerToDb(frames[50][early]), -20, 6.5);
        EXPECT_NEAR(powerToDb(frames[150][early]), -20, 6.5);
        EXPECT_NEAR(powerToDb(frames[150][late]), -20, 6.5);
        EXPECT_LT(powerToDb(frames[30][late]), -50);
        // A channel takes 1 / width to rise, and is halfway at the onset, or before if the tone is near its edge.
        const auto onset =
            std::ranges::find_if(frames, [&](const Signal& f) { return f[late] > frames[150][late] / 4; });
        const double widthHz = bank.frequenciesHz()[late + 1] - bank.frequenciesHz()[late];
        EXPECT_NEAR(static_cast<double>(onset - frames.begin()) / 100, 1, 0.5 / widthHz) << harmonic;
    }
}

TEST(BoundedQ, AClickPeaksAtTheSameMomentInEveryOctave) {
    const BoundedQ bank({.rateHz = 8000, .channelsPerOctave = 8, .lowestHz = 70});
    const std::vector<Signal> frames = framesOf(bank, impulse(2000, 1000), 1);
    for (std::size_t k = 0; k < bank.frequenciesHz().size(); ++k) {
        const auto peak = std::ranges::max_element(frames, {}, [&](const Signal& frame) { return frame[k]; });
        // An octave's own samples are at most a quarter of a period apart.
        EXPECT_NEAR(peak - frames.begin(), 1000, 8000 / bank.frequenciesHz()[k] / 4) << k;
    }
}

TEST(BoundedQ, ASweepFindsNoGapAndNoDoubleCountAtTheSeams) {
    constexpr double rateHz = 8000;
    constexpr double seconds = 200;
    const double growth = std::log(3800.0 / 100) / seconds;
    Signal x(static_cast<std::size_t>(seconds * rateHz));
    for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] =
            static_cast<float>(std::sin(2 * kPi * 100 * std::expm1(growth * static_cast<double>(i) / rateHz) / growth));
    }
    const std::vector<Signal> frames = framesOf(BoundedQ({rateHz, 8, 70}), x, 400);
    for (std::size_t i = 60; i + 60 < frames.size(); ++i) {
        double amplitude = 0;
        double power = 0;
        for (const float channel : frames[i]) {
            amplitude += std::sqrt(channel);
            power += channel;
        }
        // Two channels meet at half their amplitude. At a seam the upper one's slope is half as steep.
        ASSERT_NEAR(amplitudeToDb(amplitude), 0, 1.8) << i;
        ASSERT_GT(powerToDb(power), -3.5) << i;
        ASSERT_LT(powerToDb(power), 0.3) << i;
    }
}

TEST(BoundedQ, EveryCentreReadsItsLevelAndNothingAliases) {
    for (const int perOctave : {2, 8}) {
        BoundedQ bank({.rateHz = 8000, .channelsPerOctave = perOctave, .lowestHz = 125, .alignment = Alignment::end});
        for (std::size_t tone = 0; tone < bank.frequenciesHz().size(); ++tone) {
            const std::vector<double> levels = settledDb(bank, {bank.frequenciesHz()[tone]}, 0, 8000);
            EXPECT_NEAR(levels[tone], 0, 0.01);
            for (std::size_t k = 0; k < levels.size(); ++k) {
                EXPECT_TRUE(k == tone || k == tone + 1 || levels[k] < -82) << tone << " in " << k << ": " << levels[k];
            }
        }
    }
}

TEST(BoundedQ, KeepsOnlyTheChannelsAskedFor) {
    BoundedQ bank({.rateHz = 8000, .channelsPerOctave = 8, .lowestHz = 300, .highestHz = 700});
    EXPECT_EQ(bank.frequenciesHz().front(), 296.875);
    EXPECT_EQ(bank.frequenciesHz().back(), 718.75);
    EXPECT_NEAR(settledDb(bank, {296.875}, 0, 8000).front(), 0, 0.01);
    EXPECT_NEAR(settledDb(bank, {718.75}, 0, 8000).back(), 0, 0.01);
}

TEST(BoundedQ, RefusesWhatItCannotDo) {
    EXPECT_THROW(BoundedQ({.channelsPerOctave = 24}), std::invalid_argument);
    EXPECT_THROW(BoundedQ({.lowestHz = 0}), std::invalid_argument);
    EXPECT_THROW(BoundedQ({.lowestHz = 24000}), std::invalid_argument);
}

}  // namespace
}  // namespace bandsplit::test
