#include "engine/analysis/constant_q.hpp"

#include <gtest/gtest.h>

#include "tests/engine/analysis/readings.hpp"

namespace bandsplit::test {
namespace {

ConstantQSpec paperSpec(int binsPerOctave) {
    return {.rateHz = 11025, .binsPerOctave = binsPerOctave, .lowestHz = 174.6};
}

/// Equation 1 with a Hamming window, round the sample `middle`.
std::complex<double> equationOne(const Signal& x, std::size_t middle, std::size_t length, double turnsPerSample) {
    std::complex<double> sum;
    double windowSum = 0;
    for (std::size_t i = 0; i < length; ++i) {
        const double n = static_cast<double>(i) - static_cast<double>(length - 1) / 2;
        const double w = 0.54 + 0.46 * std::cos(2 * kPi * n / static_cast<double>(length));
        sum += w * x[middle - length / 2 + i] * std::polar(1.0, -2 * kPi * turnsPerSample * n);
        windowSum += w;
    }
    return 2.0 * sum / windowSum;
}

double errorOnNoiseDb(const ConstantQSpec& spec, unsigned frames) {
    ConstantQ transform(spec);
    std::vector<Complex> bins(transform.frequenciesHz().size());
    double error = 0;
    double power = 0;
    for (unsigned seed = 1; seed <= frames; ++seed) {
        const Signal x = noise(transform.reach(), seed);
        transform.push(x);
        transform.transform(bins);
        for (std::size_t k = 0; k < bins.size(); ++k) {
            const std::size_t length = transform.kernelLength(k);
            const std::size_t age = spec.alignment == Alignment::centre ? transform.delay() : length / 2;
            const auto direct = equationOne(x, x.size() - 1 - age, length, transform.frequenciesHz()[k] / spec.rateHz);
            error += std::norm(std::complex<double>(bins[k]) - direct);
            power += std::norm(direct);
        }
    }
    return powerToDb(error / power);
}

TEST(ConstantQ, HasThePapersBinsAndWindows) {
    const ConstantQ semitones(paperSpec(12));
    EXPECT_EQ(semitones.frequenciesHz().size(), 60);
    EXPECT_NEAR(semitones.frequenciesHz()[16], 440, 0.05);
    EXPECT_NEAR(semitones.kernelLength(0), 16.817 * 11025 / 174.6, 1);
    EXPECT_NEAR(semitones.kernelLength(48), 16.817 * 11025 / 174.6 / 16, 1);
    EXPECT_EQ(ConstantQ(paperSpec(24)).frequenciesHz().size(), 120);
}

TEST(ConstantQ, IsWithin30DbOfEquationOneAndKnowsItsError) {
    for (const int binsPerOctave : {12, 24}) {
        for (const Alignment alignment : {Alignment::centre, Alignment::end}) {
            ConstantQSpec spec = paperSpec(binsPerOctave);
            spec.alignment = alignment;
            const double errorDb = errorOnNoiseDb(spec, 30);
            EXPECT_LT(errorDb, -30);
            EXPECT_NEAR(ConstantQ(spec).noiseErrorDb(), errorDb, 2);
        }
    }
}

TEST(ConstantQ, MinvalTradesErrorForMultiplications) {
    ConstantQSpec spec = paperSpec(12);
    const ConstantQ usual(spec);
    spec.minval = 0.15;
    const ConstantQ coarse(spec);
    EXPECT_LT(coarse.multiplications(), usual.multiplications());
    EXPECT_GT(coarse.droppedShare(), usual.droppedShare());
    EXPECT_NEAR(errorOnNoiseDb(spec, 30), -23, 2);
    spec.minval = 0;
    EXPECT_EQ(ConstantQ(spec).droppedShare(), 0);
    EXPECT_LT(errorOnNoiseDb(spec, 2), -110);
}

TEST(ConstantQ, KernelsThatReachPastZeroAndNyquistAreExactToo) {
    for (const double lowestHz : {400.0, 500.0, 3000.0}) {
        EXPECT_LT(errorOnNoiseDb({.rateHz = 8000, .binsPerOctave = 1, .lowestHz = lowestHz, .minval = 0}, 3), -110);
    }
}

TEST(ConstantQ, ASineOnAnyCentreReadsItsLevelAtAnyPhase) {
    for (const int binsPerOctave : {12, 24}) {
        for (const char* window : {"hamming", "hann", "blackman-harris", "kaiser:80"}) {
            ConstantQSpec spec = paperSpec(binsPerOctave);
            spec.window = parseWindow(window);
            spec.alignment = binsPerOctave == 12 ? Alignment::end : Alignment::centre;
            ConstantQ transform(spec);
            for (std::size_t k = 0; k < transform.frequenciesHz().size(); ++k) {
                const Signal x = sine(transform.reach() + 60, transform.frequenciesHz()[k], -12, spec.rateHz);
                for (const std::size_t start : {0, 11, 32, 57}) {
                    transform.push(std::span(x).subspan(start, transform.reach()));
                    EXPECT_NEAR(readDb(transform)[k], -12, 0.3) << window << " bin " << k;
                }
            }
        }
    }
}

TEST(ConstantQ, EndAlignmentHearsANoteAsSoonAsItsOwnWindowIsFull) {
    ConstantQSpec spec = paperSpec(24);
    ConstantQ centred(spec);
    spec.alignment = Alignment::end;
    ConstantQ early(spec);
    const Signal note = sine(early.kernelLength(96), early.frequenciesHz()[96], 0, spec.rateHz);
    centred.push(note);
    early.push(note);
    EXPECT_NEAR(readDb(early)[96], 0, 0.3);
    EXPECT_LT(readDb(centred)[96], -40);
}

TEST(ConstantQ, TheCapLowersQInTheBassOnly) {
    ConstantQSpec spec = paperSpec(24);
    ConstantQ full(spec);
    spec.longestSeconds = 0.05;
    ConstantQ capped(spec);
    EXPECT_EQ(capped.reach(), 551);
    EXPECT_EQ(capped.kernelLength(60), full.kernelLength(60));
    const std::vector<double> levels = settledDb(capped, {174.6}, 0, spec.rateHz);
    EXPECT_NEAR(levels[0], 0, 0.3);
    EXPECT_GT(levels[2], -3);
    EXPECT_LT(settledDb(full, {174.6}, 0, spec.rateHz)[2], -35);
}

TEST(ConstantQ, RefusesWhatItCannotDo) {
    EXPECT_THROW(ConstantQ({.rateHz = 8000, .lowestHz = 4000}), std::invalid_argument);
    EXPECT_THROW(ConstantQ({.lowestHz = 0}), std::invalid_argument);
    EXPECT_THROW(ConstantQ({.binsPerOctave = 0}), std::invalid_argument);
    EXPECT_THROW(ConstantQ({.binsPerOctave = 96, .lowestHz = 1}), std::invalid_argument);
}

}  // namespace
}  // namespace bandsplit::test
