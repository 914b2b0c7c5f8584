// Section 4 of Moorer and Berger's "Linear-Phase Bandsplitting": its table, and its three realizations.
#include <gtest/gtest.h>

#include "engine/bank/bank.hpp"
#include "engine/dsp/fir_kernels.hpp"
#include "engine/split/resonator_bank.hpp"
#include "tests/engine/split/rig.hpp"
#include "tests/support/vector_widths.hpp"

namespace bandsplit::test {
namespace {

BankSpec moorerSpec() { return {namedLayout("moorer4"), parseWindow("rectangular"), 1, 31}; }

constexpr std::array<std::array<double, 4>, 16> kTableThree{{
    {0.077000, 0.107667, 0.358333, 0.490333},
    {0.069551, 0.085069, -0.009671, -0.144950},
    {0.050938, 0.038429, -0.042735, -0.046632},
    {0.029869, 0.005568, -0.035372, -0.000065},
    {0.014456, -0.000931, -0.014834, 0.001309},
    {0.007727, 0.001994, -0.005205, -0.004516},
    {0.007230, -0.001415, -0.001192, -0.004624},
    {0.008338, -0.007619, 0.000098, -0.000817},
    {0.008116, -0.007674, -0.000076, -0.000366},
    {0.006735, -0.003638, -0.000799, -0.002298},
    {0.005931, -0.002737, -0.001671, -0.001523},
    {0.006596, -0.004661, -0.001464, -0.000472},
    {0.007873, -0.004381, -0.002328, -0.001164},
    {0.008305, -0.002475, -0.003372, -0.002458},
    {0.007503, -0.003433, -0.002307, -0.001764},
    {0.006497, -0.006430, -0.001404, 0.001338},
}};

// The printed taps were divided by 30 where the inverse transform has 31: their centre taps sum to 1.0333.
TEST(Moorer, EveryRealizationGivesTableThree) {
    for (const SplitMethod method : {SplitMethod::fft, SplitMethod::fir, SplitMethod::resonator}) {
        const std::vector<Audio> bands = splitWhole(planOf(moorerSpec(), method), moorerSpec(), {impulse(101, 50)});
        ASSERT_EQ(bands.size(), 4);
        for (std::size_t b = 0; b < 4; ++b) {
            for (std::size_t n = 0; n <= 50; ++n) {
                const double expected = n < kTableThree.size() ? kTableThree[n][b] * 30 / 31 : 0;
                EXPECT_NEAR(bands[b][0][50 + n], expected, 2e-6);
                EXPECT_NEAR(bands[b][0][50 - n], expected, 2e-6);
            }
        }
    }
}

TEST(Moorer, TheRealizationsAgree) {
    const Audio input{noise(9000, 1, 1)};
    for (const BankSpec& spec : {moorerSpec(), specOf("third-octave", 511), specOf("octave")}) {
        const std::vector<Audio> byFft = splitWhole(planOf(spec, SplitMethod::fft), spec, input);
        for (const SplitMethod method : {SplitMethod::fir, SplitMethod::resonator}) {
            const std::vector<Audio> bands = splitWhole(planOf(spec, method), spec, input);
            double worstDb = -300;
            for (std::size_t b = 0; b < bands.size(); ++b)
                worstDb = std::max(worstDb, worstDifferenceDb(bands[b], byFft[b]));
            RecordProperty(spec.layout.name + std::to_string(static_cast<int>(method)), std::to_string(worstDb));
            EXPECT_LT(worstDb, -115);
        }
    }
}

// An offset and a tone on a resonator's own frequency are what makes a pole drift. The period is one of 31 samples.
TEST(Moorer, ResonatorsStillAgreeAfterAnHour) {
#ifndef NDEBUG
    constexpr std::size_t seconds = 20;  // a sanitizer finds nothing more in an hour
#else
    constexpr std::size_t seconds = 3600;
#endif
    const std::vector<float> filter = Bank(moorerSpec()).bandImpulseResponse(1);
    const std::vector<std::vector<float>> weights{ResonatorBank::weightsFor(filter)};
    Signal input = noise(31 * 1550, 1, 0.3F);
    const Signal tone = sine(input.size(), 3 * 48000.0 / 31, -8);
    for (std::size_t n = 0; n < input.size(); ++n) input[n] += tone[n] + 0.3F;

    ResonatorBank resonators(31);
    Signal output(input.size());
    for (std::size_t second = 0; second < seconds; ++second)
        resonators.process(input, weights, std::array{output.data()});
    const double errorDb =
        differenceDb(std::span(output).subspan(31), std::span<const float>(convolve(input, filter)).subspan(31));
    RecordProperty("errorDb", std::to_string(errorDb));
    EXPECT_LT(errorDb, -120);
}

TEST(Moorer, ANewTuningIsCrossFaded) {
    const BankSpec before{layoutFromEdges({300}), {}, 0, 511};
    const BankSpec after{layoutFromEdges({3000}), {}, 0, 511};
    for (const SplitMethod method : {SplitMethod::fir, SplitMethod::resonator}) {
        SplitPlan plan = planOf(before, method);
        widenPlan(plan, after);
        const auto specAt = [&](std::ptrdiff_t sample) { return sample < 4000 ? before : after; };
        const Signal low = splitWhole(plan, specAt, {sine(8000, 1000, -6)})[0][0];
        EXPECT_LT(peakDb(std::span(low).subspan(1000, 2000)), -90);
        EXPECT_NEAR(peakDb(std::span(low).subspan(5100, 2000)), -6, 0.01);
        const Signal splatter =
            convolve(low, Bank({layoutFromEdges({4000}), parseWindow("kaiser:130"), 0, 255}).bandImpulseResponse(1));
        EXPECT_LT(peakDb(std::span(splatter).subspan(1000, 6000)), -100);
    }
}

TEST(Moorer, TheFirKernelMatchesConvolutionAtEveryVectorWidth) {
    const Signal half = noise(9, 2, 0.1F);
    Signal filter(half.rbegin(), half.rend() - 1);
    filter.insert(filter.end(), half.begin(), half.end());
    const Signal input = noise(200);
    const Signal expected = convolve(input, filter);
    forEachVectorWidth([&] {
        for (const std::size_t count : {1, 15, 64, 151}) {
            Signal output(count);
            kernels::filterSymmetrically(output.data(), &input[8], half, count);
            EXPECT_LT(differenceDb(output, std::span(expected).subspan(16)), -130);
        }
    });
}

}  // namespace
}  // namespace bandsplit::test
