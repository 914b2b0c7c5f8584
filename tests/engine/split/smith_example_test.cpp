// Section 3.4 of Smith's "Audio FFT Filter Banks": a complex signal, 127 taps at 80 dB and an FFT of 256.
#include <gmock/gmock.h>

#include <complex>

#include "engine/bank/bank.hpp"
#include "engine/dsp/decibels.hpp"
#include "tests/engine/split/rig.hpp"

namespace bandsplit::test {
namespace {

using ::testing::ElementsAre;

constexpr double kSmithBinHz = 48000.0 / 256;

/// His pass-bands start at spectral samples 8, 16, 32, 64 and 128 and end at 248, counted from 1.
BankSpec smithSpec() {
    std::vector<float> edgesHz;
    for (const int sample : {8, 16, 32, 64, 128, 249})
        edgesHz.push_back(static_cast<float>((sample - 1.5) * kSmithBinHz));
    return {layoutFromEdges(edgesHz), {}, 0, 127};
}

std::complex<double> spectrumAt(const Audio& band, double turnsPerSample, double firstSample) {
    std::complex<double> sum;
    for (std::size_t n = 0; n < band[0].size(); ++n) {
        sum += std::complex<double>(band[0][n], band[1][n]) *
               std::polar(1.0, -2 * kPi * turnsPerSample * (static_cast<double>(n) + firstSample));
    }
    return sum;
}

TEST(SmithExample, HasHisInverseFftSizes) {
    std::vector<std::size_t> sizes;
    for (const BandStream& stream :
         planSplit(smithSpec(), SplitMethod::multirate, FrameShape::rectangle, 256, true).streams) {
        sizes.push_back(stream.size);
    }
    EXPECT_THAT(sizes, ElementsAre(32, 32, 32, 64, 128, 256));  // the residual band first
    EXPECT_NEAR(mainLobeBins({}) * 256 / 126, 6.4, 0.01);
}

TEST(SmithExample, HasHisPassBandsAndResponsesThatSumToOne) {
    const BankSpec spec = smithSpec();
    ArcResponses responses(256);
    std::vector<double> sum(256);
    std::vector<std::pair<std::ptrdiff_t, std::ptrdiff_t>> passBands;
    for (const Arc& arc : arcsOf(BandShapes(spec), true)) {
        std::ptrdiff_t bin = arcExtent(arc, spec, 256).first;
        std::vector<std::ptrdiff_t> passing;
        for (const float value : responses.of(arc, spec)) {
            sum[(bin + 256) % 256] += value;
            ++bin;
            if (value > 0.5F) passing.push_back(bin);
        }
        passBands.emplace_back(passing.front(), passing.back());
    }
    using P = std::pair<std::ptrdiff_t, std::ptrdiff_t>;
    EXPECT_THAT(passBands, ElementsAre(P(-7, 7), P(8, 15), P(16, 31), P(32, 63), P(64, 127), P(128, 248)));
    EXPECT_THAT(sum, ::testing::Each(::testing::DoubleNear(1, 3e-7)));
}

// Measured on the running bank, between the bins too, and with the impulse at several places in its frame.
TEST(SmithExample, StopBandsAreDownBy90Db) {
    const BankSpec spec = smithSpec();
    double worstDb = -300;
    for (const FrameShape frame : {FrameShape::rectangle, FrameShape::hann}) {
        const SplitPlan plan = planSplit(spec, SplitMethod::fft, frame, 256, true);
        for (const std::size_t at : {256, 300, 383}) {
            const std::vector<Audio> bands = splitWhole(plan, spec, {impulse(640, at), Signal(640)});
            for (double bin = 0; bin < 256; bin += 0.25) {
                std::complex<double> sum;
                for (std::size_t b = 0; b < bands.size(); ++b) {
                    const std::complex<double> response = spectrumAt(bands[b], bin / 256, -static_cast<double>(at));
                    sum += response;
                    const double low = plan.streams[b].lowHz / kSmithBinHz - 7;
                    const double width = plan.streams[b].highHz / kSmithBinHz + 7 - low;
                    if (std::fmod(bin - low + 256, 256) > width) {
                        worstDb = std::max(worstDb, amplitudeToDb(std::abs(response)));
                    }
                }
                ASSERT_LT(std::abs(sum - 1.0), 2e-6);
            }
        }
    }
    RecordProperty("stopBandDb", std::to_string(worstDb));
    EXPECT_LE(worstDb, -90);
}

// His figure 11, with the filters that the daemon uses and their stop-bands left in.
TEST(SmithExample, TheRealBankIsDownBy90DbToo) {
    const Bank bank(smithSpec());
    const std::vector<float>& edgesHz = bank.spec().layout.edgesHz;
    double worstDb = -300;
    for (std::size_t b = 0; b <= 4; ++b) {
        const std::vector<float> filter = bank.bandImpulseResponse(b);
        for (double hz = 0; hz < 24000; hz += kSmithBinHz / 4) {
            if ((b > 0 && hz < edgesHz[b - 1] - 7 * kSmithBinHz) || hz > edgesHz[b] + 7 * kSmithBinHz) {
                worstDb = std::max(worstDb, responseDb(filter, hz));
            }
        }
    }
    RecordProperty("stopBandDb", std::to_string(worstDb));
    EXPECT_LE(worstDb, -90);
}

TEST(SmithExample, MergesBack) {
    const BankSpec spec = smithSpec();
    const SplitPlan plan = planSplit(spec, SplitMethod::multirate, FrameShape::hann, 256, true);
    EXPECT_LT(roundTripErrorDb(plan, spec, {noise(5000, 1), noise(5000, 2)}), -85);
}

}  // namespace
}  // namespace bandsplit::test
