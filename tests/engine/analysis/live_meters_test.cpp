#include "engine/analysis/live_meters.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "engine/bank/bank.hpp"
#include "tests/engine/analysis/readings.hpp"

namespace bandsplit::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::FloatNear;

/// Plays the signals in pieces of 10 ms until the meter is warm, or to their end.
void playTo(LiveMeters& meters, const TappedAudio& audio, std::optional<Meter> untilWarm = {}) {
    for (std::size_t done = 0; done < audio.frames() && !(untilWarm && meters.isWarm(*untilWarm)); done += 480) {
        const std::size_t end = std::min(done + 480, audio.frames());
        TappedAudio piece;
        for (const Signal& channel : audio.input) piece.input.emplace_back(channel.data() + done, channel.data() + end);
        for (const Signal& channel : audio.output)
            piece.output.emplace_back(channel.data() + done, channel.data() + end);
        meters.hear(piece);
    }
    EXPECT_TRUE(!untilWarm || meters.isWarm(*untilWarm));
}

TEST(LiveMeters, NoPeakIsMissedBetweenReads) {
    LiveMeters meters({}, {});
    meters.setActive(Meter::input, true);
    meters.setActive(Meter::output, true);
    const Signal tone = sine(48000, 25, -20);
    playTo(meters, {{impulse(48000, 100), tone}, {Signal(48000), tone}});
    EXPECT_THAT(meters.read(Meter::output), ElementsAre(kLiveFloorDb, FloatNear(-20, 0.01)));
    EXPECT_THAT(meters.read(Meter::input), ElementsAre(0, FloatNear(-20, 0.01)));
    EXPECT_THAT(meters.read(Meter::input), ElementsAre(kLiveFloorDb, FloatNear(-20, 0.01)));
}

TEST(LiveMeters, AnInactiveMeterHearsNothingAndHasItsSize) {
    LiveMeters meters({}, {});
    EXPECT_FALSE(meters.isAnyActive());
    const Signal x = noise(24000);
    meters.setActive(Meter::bands, true);
    EXPECT_TRUE(meters.isAnyActive());
    playTo(meters, {{x, x}, {x, x}});
    meters.setActive(Meter::bands, false);
    for (const Meter meter : {Meter::input, Meter::output, Meter::bands, Meter::spectrum}) {
        EXPECT_FALSE(meters.isWarm(meter));
        EXPECT_THAT(meters.read(meter), Each(kLiveFloorDb));
    }
    EXPECT_EQ(meters.read(Meter::bands).size(), 10);
    EXPECT_EQ(meters.read(Meter::spectrum).size(), spectrumFrequenciesHz(AnalysisMethod::cqt, 48000).size());
}

TEST(LiveMeters, BandsReadWhatTheRealFiltersPass) {
    Settings settings;
    LiveMeters meters(settings, {});
    meters.setActive(Meter::bands, true);
    for (const char* layout : {"octave", "third-octave", "uniform:64", "moorer4"}) {
        changeLayout(settings, namedLayout(layout));
        meters.configure(settings, {});
        const Bank bank(bankSpec(settings, 48000));
        for (const double hz : {250.0, 1000.0, 1300.0, 9000.0}) {
            const Signal silence(12000);
            playTo(meters, {{sine(12000, hz, -40), sine(12000, hz, -18)}, {silence, silence}});
            const std::vector<float> levels = meters.read(Meter::bands);
            ASSERT_EQ(levels.size(), bank.bands());
            const std::size_t own = settings.layout.bandAt(hz);
            for (std::size_t band = own > 1 ? own - 2 : 0; band < std::min(own + 3, levels.size()); ++band) {
                const double passedDb = responseDb(bank.bandImpulseResponse(band), hz);
                if (passedDb > -20) {
                    EXPECT_NEAR(levels[band], passedDb - 18, 0.3) << layout << " " << hz;
                } else {
                    EXPECT_LT(levels[band], -18 + std::max(passedDb + 6, -45.0)) << layout << " " << hz;
                }
            }
        }
    }
}

TEST(LiveMeters, OnceWarmTheSpectrumReadsItsSourceAtAnyRate) {
    Settings settings;
    LiveMeters meters(settings, {});
    meters.setActive(Meter::spectrum, true);
    for (const double rateHz : {48000.0, 44100.0}) {
        for (const AnalysisMethod method : {AnalysisMethod::cqt, AnalysisMethod::bqffb}) {
            for (const AnalysisSource source : {AnalysisSource::input, AnalysisSource::output}) {
                settings.analysisMethod = method;
                settings.analysisSource = source;
                meters.configure(settings, {rateHz, 3});
                EXPECT_FALSE(meters.isWarm(Meter::spectrum));
                const std::vector<float> hz = spectrumFrequenciesHz(method, rateHz);
                const std::size_t low = nearestBin(hz, 60);
                const std::size_t high = nearestBin(hz, 5000);
                const Signal in = sine(130000, hz[low], -10, rateHz);
                const Signal out = sine(130000, hz[high], -10, rateHz);
                playTo(meters, {{in, in, in}, {out, out, out}}, Meter::spectrum);
                const std::vector<float> levels = meters.read(Meter::spectrum);
                ASSERT_EQ(levels.size(), hz.size());
                EXPECT_NEAR(levels[source == AnalysisSource::input ? low : high], -10, 0.5);
                EXPECT_LT(levels[source == AnalysisSource::input ? high : low], -90);
            }
        }
    }
}

TEST(LiveMeters, ALateCallerGetsTheSameSpectrum) {
    LiveMeters prompt({}, {});
    LiveMeters late({}, {});
    prompt.setActive(Meter::spectrum, true);
    late.setActive(Meter::spectrum, true);
    const TappedAudio audio{{Signal(32768), Signal(32768)}, {noise(32768, 1), noise(32768, 2)}};
    playTo(prompt, audio);
    late.hear(audio);
    EXPECT_THAT(late.read(Meter::spectrum), testing::Pointwise(FloatNear(0.001), prompt.read(Meter::spectrum)));
}

TEST(LiveMeters, AGapInTheTapIsNoClick) {
    const auto topOctaveDb = [](bool afterGap) {
        LiveMeters meters({}, {48000, 1});
        meters.setActive(Meter::bands, true);
        const Signal before = sine(24012, 1000, 0);
        const Signal after = sine(4500, 1000, 0);
        meters.hear({{before}, {before}});
        meters.hear({{after}, {after}, afterGap});
        return meters.read(Meter::bands).back();
    };
    EXPECT_GT(topOctaveDb(false), -60);
    EXPECT_LT(topOctaveDb(true), -100);
}

}  // namespace
}  // namespace bandsplit::test
