#include "engine/analysis/fast_filter_bank.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "engine/analysis/half_bands.hpp"
#include "tests/engine/analysis/readings.hpp"

namespace bandsplit::test {
namespace {

/// The product of the levels' responses, this many channels from a channel's centre.
double cascadeResponse(std::size_t size, double channelsAway) {
    double product = 1;
    for (std::size_t level = 0; (std::size_t{1} << level) < size; ++level) {
        const double radians = kPi * channelsAway / static_cast<double>(1U << level);
        double response = 0.5;
        double place = -1;
        for (const float tap : halfBandTaps(level)) response += 2 * tap * std::cos((place += 2) * radians);
        product *= response;
    }
    return product;
}

TEST(FastFilterBank, AChannelIsFlatThenFallsTo88DbDown) {
    for (int hundredths = 0; hundredths <= 25600; ++hundredths) {
        const double levelDb = amplitudeToDb(cascadeResponse(512, hundredths / 100.0));
        if (hundredths <= 31) {
            ASSERT_NEAR(levelDb, 0, 0.001);
        } else if (hundredths == 50) {
            ASSERT_NEAR(levelDb, -6.02, 0.01);
        } else if (hundredths >= 69) {
            ASSERT_LT(levelDb, -88) << hundredths;
        }
    }
}

TEST(FastFilterBank, EachChannelIsThatCascadeWithLinearPhase) {
    struct Shape {
        std::size_t size;
        double first;
        std::size_t count;
    };
    for (const auto [size, first, count] : {Shape{2, 0, 2}, {64, 0, 64}, {128, 0, 64}, {256, 32.5, 32}, {16, 2.5, 2}}) {
        FastFilterBank bank(size, first, count);
        const std::size_t delay = FastFilterBank::delayOfSize(size);
        std::vector<Complex> channels(count);
        const double tone = first + 0.43 * static_cast<double>(count);
        const Signal x = sine(2 * delay + 10, tone, 0, static_cast<double>(size));
        bank.push(x);
        bank.read(channels);
        // sin(t) = (exp(it) - exp(-it)) / 2i
        const double t = 2 * kPi * tone * static_cast<double>(x.size() - 1 - delay) / static_cast<double>(size);
        for (std::size_t k = 0; k < count; ++k) {
            const double centre = first + static_cast<double>(k);
            const auto expected = (std::polar(1.0, t) * cascadeResponse(size, tone - centre) -
                                   std::polar(1.0, -t) * cascadeResponse(size, tone + centre)) /
                                  std::complex<double>(0, 2);
            EXPECT_LT(std::abs(std::complex<double>(channels[k]) - expected), 1e-6) << size << " " << k;
        }
    }
}

TEST(FastFilterBank, RunSampleBySampleItSumsToADelayAtThePapersCost) {
    for (const std::size_t size : {32, 64, 256}) {
        FastFilterBank bank(size, 0, size);
        std::vector<Complex> channels(size);
        const Signal x = noise(30 * size);
        Signal sum;
        for (const float& sample : x) {
            bank.push({&sample, 1});
            bank.read(channels);
            sum.push_back(std::accumulate(channels.begin(), channels.end(), Complex()).real());
        }
        EXPECT_LT(differenceDb(sum, delayed(x, FastFilterBank::delayOfSize(size))), -120);
        EXPECT_EQ(bank.multiplicationsPerSample(), 2 * size + 23);
        EXPECT_EQ(bank.multiplicationsDone(), x.size() * (2 * size + 23));
    }
}

TEST(FastFilterBank, AReadingIsTheSameHoweverSeldomItIsTaken) {
    FastFilterBank often(64, 8.5, 8);
    FastFilterBank seldom = often;
    std::vector<Complex> expected(8);
    std::vector<Complex> got(8);
    std::mt19937 random(1);
    for (unsigned round = 0; round < 150; ++round) {
        const Signal x = noise(random() % (2U << (round % 12)), round);
        for (const float& sample : x) {
            often.push({&sample, 1});
            often.read(expected);
        }
        seldom.push(x);
        if (round % 5 == 0) continue;
        seldom.read(got);
        for (std::size_t k = 0; k < got.size(); ++k) ASSERT_LT(std::abs(got[k] - expected[k]), 1e-6) << round;
    }
    EXPECT_LT(seldom.multiplicationsDone(), often.multiplicationsDone() / 2);
}

TEST(FastFilterBank, RefusesSizesThatMakeNoTree) {
    EXPECT_THROW(FastFilterBank(48, 0, 16), std::invalid_argument);
    EXPECT_THROW(FastFilterBank(64, 0, 24), std::invalid_argument);
    EXPECT_THROW(FastFilterBank(64, 0, 128), std::invalid_argument);
}

}  // namespace
}  // namespace bandsplit::test
