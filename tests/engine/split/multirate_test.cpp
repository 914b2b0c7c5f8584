#include <gtest/gtest.h>

#include <cmath>

#include "engine/bank/bank.hpp"
#include "engine/dsp/decibels.hpp"
#include "tests/engine/split/rig.hpp"

namespace bandsplit::test {
namespace {

Audio complexTone(std::size_t frames, double hz) {
    Audio tone(2, Signal(frames));
    for (std::size_t n = 0; n < frames; ++n) {
        tone[0][n] = static_cast<float>(0.5 * std::cos(2 * kPi * hz * static_cast<double>(n) / 48000));
        tone[1][n] = static_cast<float>(0.5 * std::sin(2 * kPi * hz * static_cast<double>(n) / 48000));
    }
    return tone;
}

double middlePeakDb(const Signal& signal) {
    return peakDb(std::span(signal).subspan(signal.size() / 3, signal.size() / 3));
}

TEST(Multirate, ThirdOctavesTakeUnderFourTimesTheSamplesAndMergeBack) {
    for (const auto& [rateHz, taps] : {std::pair{48000, 8191}, {44100, 7525}}) {
        BankSpec spec = specOf("third-octave", taps);
        spec.rateHz = rateHz;
        const SplitPlan plan = planOf(spec, SplitMethod::multirate);
        const double errorDb = roundTripErrorDb(plan, spec, {noise(70000, 1, 1), sine(70000, 44.7, 0), impulse(70000)});
        RecordProperty("at" + std::to_string(rateHz),
                       std::to_string(oversampling(plan)) + " " + std::to_string(errorDb));
        EXPECT_LE(oversampling(plan), 4);
        EXPECT_LT(errorDb, -85);
    }
}

TEST(Multirate, ABandIsItsFilterSampledAtALowerRate) {
    const BankSpec spec = specOf("octave", 511);
    const Bank bank(spec);
    const Signal input = noise(4000);
    Signal padded = input;
    padded.resize(input.size() + bank.delay());
    for (const FrameShape frame : {FrameShape::hann, FrameShape::triangle, FrameShape::rectangle}) {
        const SplitPlan plan = planSplit(spec, SplitMethod::multirate, frame);
        const std::vector<Audio> bands = splitWhole(plan, spec, {input});
        for (std::size_t b = 0; b < bands.size(); ++b) {
            const Signal filtered = convolve(padded, bank.bandImpulseResponse(b));
            const std::size_t step = plan.fftSize / plan.streams[b].size;
            Signal expected;
            for (std::size_t n = 0; n < input.size(); n += step) expected.push_back(filtered[n + bank.delay()]);
            EXPECT_LT(differenceDb(expected, std::span(bands[b][0]).subspan(plan.tail() / step)), -85) << b;
        }
    }
}

TEST(Multirate, TheOuterBandsAreRealAndTheOthersAnalytic) {
    const BankSpec spec = specOf("octave", 2047);
    const SplitPlan plan = planOf(spec, SplitMethod::multirate);
    EXPECT_TRUE(plan.streams.front().isReal);
    EXPECT_TRUE(plan.streams.back().isReal);
    const Audio band = splitWhole(plan, spec, {sine(12000, 1000, -6)})[5];
    ASSERT_EQ(band.size(), 2);
    for (std::size_t n = band[0].size() / 3; n < 2 * band[0].size() / 3; ++n) {
        ASSERT_NEAR(std::hypot(band[0][n], band[1][n]), dbToAmplitude(-6), 1e-4);
    }
}

TEST(Multirate, QuasiOctavesAreTight) {
    for (const auto& [rateHz, taps] : {std::pair{48000, 8191}, {96000, 16381}}) {
        BankSpec spec = specOf("quasi-octave", taps);
        spec.rateHz = rateHz;
        const SplitPlan plan = planOf(spec, SplitMethod::multirate);
        for (std::size_t b = 1; b + 1 < plan.streams.size(); ++b) {
            EXPECT_EQ(plan.streams[b].size, 32 << b);  // that of a critically sampled octave
        }
        EXPECT_LT(oversampling(plan), rateHz == 48000 ? 1.03 : 1.3);
        EXPECT_LT(roundTripErrorDb(plan, spec, {noise(40000, 1, 1), sine(40000, 3125, 0)}), -85);
    }
}

TEST(Multirate, AComplexSignalKeepsPositiveAndNegativeFrequenciesApart) {
    const BankSpec spec = specOf("octave", 1023);
    for (const SplitMethod method : {SplitMethod::fft, SplitMethod::multirate}) {
        const SplitPlan plan = planOf(spec, method, true);
        ASSERT_EQ(plan.streams.size(), 18);
        const std::vector<Audio> bands = splitWhole(plan, spec, complexTone(9000, -1990));
        for (std::size_t b = 0; b < bands.size(); ++b) {
            if (plan.streams[b].lowHz < -1990 && plan.streams[b].highHz > -1990) {
                EXPECT_NEAR(middlePeakDb(bands[b][0]), -6.02, 0.05);
            } else {
                EXPECT_LT(middlePeakDb(bands[b][0]), -86) << b;
            }
        }
        EXPECT_LT(roundTripErrorDb(plan, spec, {noise(5000, 1), noise(5000, 2)}), -85);
    }
}

TEST(Multirate, MovingEdgesKeepOneRateForEachBandAndStillMergeBack) {
    const auto specAt = [](std::ptrdiff_t sample) {
        const float edgeHz = 500 * std::exp2(std::clamp(static_cast<float>(sample) / 10000, 0.0F, 2.0F));
        return sample > 25000 ? specOf("octave", 1023) : BankSpec{layoutFromEdges({200, edgeHz, 6000}), {}, 0, 1023};
    };
    const Audio input{noise(30000)};
    for (const FrameShape frame : {FrameShape::hann, FrameShape::triangle}) {
        SplitPlan plan = planSplit(specAt(0), SplitMethod::multirate, frame);
        const std::size_t narrow = plan.streams[1].size;
        EXPECT_THROW(splitWhole(plan, specAt, input), std::invalid_argument);
        for (const std::ptrdiff_t sample : {20000, 30000}) widenPlan(plan, specAt(sample));
        EXPECT_GT(plan.streams[1].size, narrow);
        EXPECT_EQ(plan.streams.size(), 10);
        EXPECT_LT(worstDifferenceDb(input, mergeWhole(plan, splitWhole(plan, specAt, input), input)), -85);
    }
}

TEST(Multirate, EachFrameIsFilteredByItsOwnPartition) {
    const BankSpec before{layoutFromEdges({1000}), {}, 0, 255};
    const BankSpec after{layoutFromEdges({5000}), {}, 0, 255};
    const Signal input = noise(4000);
    for (const FrameShape frame : {FrameShape::hann, FrameShape::triangle}) {
        SplitPlan plan = planSplit(before, SplitMethod::fft, frame, 512);  // frames are centred 128 apart
        widenPlan(plan, after);
        Signal early(input.size());
        Signal late(input.size());
        for (std::size_t n = 0; n < input.size(); ++n) {
            const double x = std::clamp((static_cast<double>(n) - 1920) / 128, 0.0, 1.0);
            late[n] = input[n] * static_cast<float>(frame == FrameShape::hann ? std::pow(std::sin(kPi * x / 2), 2) : x);
            early[n] = input[n] - late[n];
        }
        Signal expected = convolve(early, Bank(before).bandImpulseResponse(0));
        std::ranges::transform(expected, convolve(late, Bank(after).bandImpulseResponse(0)), expected.begin(),
                               std::plus());
        const auto bands =
            splitWhole(plan, [&](std::ptrdiff_t sample) { return sample < 2048 ? before : after; }, {input});
        EXPECT_LT(differenceDb(bands[0][0], std::span(expected).subspan(127)), -120);
    }
}

TEST(Critical, HasAsManySamplesAsTheInputAndIsExactlyInvertible) {
    const Audio input{noise(40000, 1, 1), sine(40000, 997, 0)};
    for (const char* layout : {"third-octave", "uniform:1", "bounded-q:4", "erb:1024"}) {
        for (const bool complexSignal : {false, true}) {
            const BankSpec spec = specOf(layout);
            const SplitPlan plan = planOf(spec, SplitMethod::critical, complexSignal);
            const double errorDb = roundTripErrorDb(plan, spec, input);
            RecordProperty(layout + std::to_string(complexSignal), std::to_string(errorDb));
            EXPECT_EQ(oversampling(plan), 1) << layout;
            EXPECT_LT(errorDb, -120) << layout;
        }
    }
}

// Smith's section 3.1: after the rotation a real signal divides into octaves of 1, 1, 2, 4 ... bins.
TEST(Critical, TheHalfBinRotationGivesOctavesThatArePowersOfTwo) {
    const BankSpec spec{layoutFromEdges({1500, 3000, 6000, 12000}), {}, 0, 15};
    const SplitPlan plan = planSplit(spec, SplitMethod::critical, FrameShape::rectangle, 32);
    const std::vector<Audio> bands = splitWhole(plan, spec, {sine(320, 5.5 * 1500, -6)});
    for (std::size_t b = 0; b < 5; ++b) {
        EXPECT_EQ(plan.streams[b].size, b == 0 ? 1 : 1 << (b - 1));
        const double levelDb = amplitudeToDb(std::hypot(bands[b][0][0], bands[b][1][0]));
        EXPECT_TRUE(b == 3 ? std::abs(levelDb + 6) < 1e-3 : levelDb < -120) << b << ": " << levelDb;
    }
}

}  // namespace
}  // namespace bandsplit::test
