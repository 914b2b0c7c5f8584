#include "engine/analysis/spectrogram.hpp"

#include <gtest/gtest.h>

#include <array>

#include "engine/analysis/bounded_q.hpp"
#include "engine/analysis/constant_q.hpp"
#include "engine/analysis/linear_analyzers.hpp"
#include "tests/engine/analysis/readings.hpp"
#include "tests/support/realtime_guard.hpp"

namespace bandsplit::test {
namespace {

std::vector<std::unique_ptr<Analyzer>> oneOfEachMethod() {
    std::vector<std::unique_ptr<Analyzer>> all;
    all.push_back(ConstantQ({.rateHz = 8000, .binsPerOctave = 12, .lowestHz = 250}).clone());
    all.push_back(BoundedQ({.rateHz = 8000, .channelsPerOctave = 4, .lowestHz = 250}).clone());
    all.push_back(FilterBankAnalyzer({.rateHz = 8000, .size = 64, .lowestHz = 250}).clone());
    all.push_back(FftAnalyzer({.rateHz = 8000, .size = 64, .lowestHz = 250}, parseWindow("hann")).clone());
    return all;
}

/// The power near 1 kHz in each frame, with the channels pushed in pieces of this size.
Signal powerOverTime(const Analyzer& analyzer, const std::vector<Signal>& channels, double hop, std::size_t piece) {
    Signal powers;
    const std::size_t bin = nearestBin(analyzer.frequenciesHz(), 1000);
    Spectrogram spectrogram(analyzer, channels.size(), hop, [&](std::uint64_t frame, std::span<const float> bins) {
        EXPECT_EQ(frame, powers.size());
        powers.push_back(bins[bin]);
    });
    for (std::size_t done = 0; done < channels[0].size(); done += piece) {
        std::vector<const float*> starts(channels.size());
        std::ranges::transform(channels, starts.begin(), [&](const Signal& channel) { return &channel[done]; });
        spectrogram.push(starts, std::min(piece, channels[0].size() - done));
    }
    spectrogram.finish();
    return powers;
}

TEST(Analyzer, NeitherPushingNorReadingAllocates) {
    const Signal x = noise(5000);
    for (const auto& analyzer : oneOfEachMethod()) {
        Signal powers(analyzer->frequenciesHz().size());
        const RealtimeGuard guard;
        analyzer->push(x);
        analyzer->read(powers);
        EXPECT_EQ(guard.offences(), 0);
    }
}

TEST(Spectrogram, AClickPeaksInTheFrameThatStandsForIt) {
    for (const auto& analyzer : oneOfEachMethod()) {
        const Signal powers = powerOverTime(*analyzer, {impulse(300, 120)}, 1, 300);
        EXPECT_EQ(std::ranges::max_element(powers) - powers.begin(), 120);
    }
}

TEST(Spectrogram, HasAFrameForEachHopThatStartsInTheSignal) {
    for (const auto& analyzer : oneOfEachMethod()) {
        for (const auto& [samples, frames] : {std::pair(0, 0), {1, 1}, {441, 4}, {442, 5}}) {
            EXPECT_EQ(powerOverTime(*analyzer, {noise(samples)}, 110.25, 100).size(), frames);
        }
    }
}

TEST(Spectrogram, DoesNotDependOnHowTheSignalIsCutUp) {
    for (const auto& analyzer : oneOfEachMethod()) {
        const Signal whole = powerOverTime(*analyzer, {noise(9000)}, 1500.5, 9000);
        for (const std::size_t piece : {1, 77})
            EXPECT_EQ(powerOverTime(*analyzer, {noise(9000)}, 1500.5, piece), whole);
    }
}

TEST(Spectrogram, AveragesThePowerOfChannelsAndIgnoresBadSamples) {
    const FftAnalyzer analyzer({.rateHz = 8000, .size = 64}, parseWindow("hann"));
    const Signal tone = sine(400, 1000, -6, 8000);
    Signal opposite(tone.size());
    std::ranges::transform(tone, opposite.begin(), std::negate());
    EXPECT_NEAR(powerToDb(powerOverTime(analyzer, {tone, opposite}, 200, 400)[1]), -6, 0.01);
    EXPECT_NEAR(powerToDb(powerOverTime(analyzer, {tone, Signal(400, NAN)}, 200, 400)[1]), -9.01, 0.01);
}

}  // namespace
}  // namespace bandsplit::test
