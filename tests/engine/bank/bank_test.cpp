#include "engine/bank/bank.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <numeric>

#include "engine/bank/resolution.hpp"
#include "engine/dsp/decibels.hpp"
#include "tests/support/signals.hpp"

namespace bandsplit::test {
namespace {

BankSpec specOf(const char* layout, std::size_t taps, float softness = 1, double rateHz = 48000) {
    return {namedLayout(layout), {}, softness, taps, rateHz};
}

/// From the true filters: every other band at whichever end of +-12 dB does most harm.
std::vector<double> measuredWorstErrorsDb(const Bank& bank) {
    std::vector<Signal> filters;
    filters.reserve(bank.bands());
    for (std::size_t band = 0; band < bank.bands(); ++band) filters.push_back(bank.bandImpulseResponse(band));
    std::vector<double> errors;
    for (std::size_t band = 0; band < bank.bands(); ++band) {
        const double radians = 2 * kPi * bank.spec().layout.centresHz[band] / bank.spec().rateHz;
        std::vector<double> cosines(bank.delay() + 1);
        for (std::size_t n = 0; n < cosines.size(); ++n) cosines[n] = (n == 0 ? 1 : 2) * std::cos(radians * n);
        std::vector<double> leaks;
        leaks.reserve(filters.size());
        for (const Signal& filter : filters)
            leaks.push_back(std::inner_product(cosines.begin(), cosines.end(), &filter[bank.delay()], 0.0));
        double worst = 0;
        for (const double own : {-12, 12}) {
            for (const double push : {-12, 12}) {
                double sum = 0;
                for (std::size_t other = 0; other < leaks.size(); ++other) {
                    sum += leaks[other] * dbToAmplitude(other == band ? own : leaks[other] > 0 ? push : -push);
                }
                worst = std::max(worst, std::abs(amplitudeToDb(sum) - own));
            }
        }
        errors.push_back(worst);
    }
    return errors;
}

TEST(Bank, CentresLandWithinATenthOfADbWhereTheLengthAllows) {
    struct Row {
        const char* layout;
        std::size_t taps;
        double fromHz;
    };
    for (const auto& [layout, taps, fromHz] : {Row{"octave", 4095, 125},
                                               {"octave", 8191, 63},
                                               {"octave", 32767, 0},
                                               {"octave", 65535, 0},
                                               {"third-octave", 4095, 315},
                                               {"third-octave", 8191, 158},
                                               {"third-octave", 32767, 39},
                                               {"third-octave", 65535, 0}}) {
        const Bank bank(specOf(layout, taps));
        const std::vector<double> errors = measuredWorstErrorsDb(bank);
        for (std::size_t band = 0; band < bank.bands(); ++band) {
            SCOPED_TRACE(std::string(layout) + " " + std::to_string(taps) + " band " + std::to_string(band + 1));
            EXPECT_TRUE(bank.spec().layout.centresHz[band] < fromHz || errors[band] <= 0.1) << errors[band];
            EXPECT_EQ(bank.shapes().isResolved(band), errors[band] <= 1) << errors[band];
        }
    }
}

TEST(Bank, TheNamedLengthResolvesItsBand) {
    Settings settings;
    changeLayout(settings, namedLayout("third-octave"));
    const auto unresolved = unresolvedBands(settings, 48000);
    ASSERT_EQ(unresolved.size(), 8U);
    const auto [band, neededTaps] = unresolved.back();
    EXPECT_EQ(neededTaps, 16383);
    EXPECT_LE(measuredWorstErrorsDb(Bank(specOf("third-octave", 16383)))[band], 1);
}

TEST(Bank, ABoostAt4kHzPreRingsForUnder2Ms) {
    std::vector<float> gains(10, 1);
    gains[7] = static_cast<float>(dbToAmplitude(12));
    const auto preRingMs = [&](float softness) {
        const Signal filter = Bank(specOf("octave", 8191, softness)).impulseResponse(gains);
        const auto first = std::find_if(filter.begin(), filter.end(), [](float tap) { return std::abs(tap) > 1e-3; });
        return static_cast<double>(4095 - (first - filter.begin())) / 48;
    };
    EXPECT_LE(preRingMs(1), 2);
    EXPECT_GT(preRingMs(0), 15);
}

TEST(Bank, ManyEdgesFoldToTheSumOfTheirWindowedSincs) {
    for (BankSpec spec : {specOf("uniform:1024", 2047), specOf("mel:256", 2559), specOf("fractional:24", 8191),
                          specOf("uniform:256", 31), specOf("erb:300", 511, 0, 22050), specOf("octave", 1023)}) {
        for (const char* window : {"chebyshev:80", "rectangular"}) {
            spec.window = parseWindow(window);
            const Bank bank(spec);
            Signal gains = noise(bank.bands(), 7, 1);
            std::vector<double> sum(spec.taps / 2 + 1);
            std::map<std::size_t, Signal> windows;
            std::size_t e = 0;
            for (; e + 1 < bank.bands() && spec.layout.edgesHz[e] < spec.rateHz / 2; ++e) {
                const std::size_t half = bank.shapes().halfTaps(e);
                if (!windows.contains(half)) windows[half] = makeWindow(spec.window, 2 * half + 1);
                const float* taper = &windows[half][half];
                const double radians = 2 * kPi * spec.layout.edgesHz[e] / spec.rateHz;
                const double step = gains[e] - gains[e + 1];
                for (std::size_t n = 0; n <= half; ++n)
                    sum[n] += step * taper[n] * (n == 0 ? radians : std::sin(radians * n) / n) / kPi;
            }
            sum[0] += gains[e];
            const Signal filter = bank.impulseResponse(gains);
            EXPECT_LT(differenceDb(std::span(filter).subspan(bank.delay()), Signal(sum.begin(), sum.end())), -110)
                << spec.layout.name << window;
        }
    }
}

TEST(Bank, ShapesPredictTheTrueResponse) {
    for (const BankSpec& spec :
         {specOf("third-octave", 8191), specOf("bark", 255), specOf("octave", 2047, 0.5, 22050)}) {
        const Bank bank(spec);
        Signal gains = noise(bank.bands(), 3);
        for (float& gain : gains) gain += 1;
        const Signal filter = bank.impulseResponse(gains);
        for (int step = 0; step < 100; ++step) {
            const double hz = spec.rateHz / 2 * std::pow(0.93, step);
            EXPECT_NEAR(amplitudeToDb(bank.shapes().response(gains, hz)), responseDb(filter, hz, spec.rateHz), 0.02)
                << hz;
        }
    }
}

TEST(Bank, EdgesAboveNyquistAreIdle) {
    const Bank bank(specOf("octave", 1023, 1, 22050));  // the last edge is at 11220 Hz
    EXPECT_TRUE(bank.shapes().isIdle(9));
    EXPECT_FALSE(bank.shapes().isIdle(8));
    EXPECT_EQ(bank.bandImpulseResponse(9), Signal(1023));
    EXPECT_NEAR(responseDb(bank.bandImpulseResponse(8), 11000, 22050), 0, 0.01);
}

}  // namespace
}  // namespace bandsplit::test
