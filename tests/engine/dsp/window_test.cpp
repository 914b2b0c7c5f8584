#include "engine/dsp/window.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

struct WindowLobes {
    double firstZeroBins = 0;
    double sideLobeDb = -300;
};

WindowLobes measureLobes(const std::vector<float>& window) {
    const auto length = static_cast<double>(window.size());
    const auto transformAt = [&](double bins) {
        double sum = 0;
        for (std::size_t n = 0; n < window.size(); ++n) {
            sum += window[n] * std::cos(2 * kPi * bins * (static_cast<double>(n) - (length - 1) / 2) / length);
        }
        return sum;
    };
    const double peak = transformAt(0);
    WindowLobes lobes;
    while (transformAt(lobes.firstZeroBins) > 0) lobes.firstZeroBins += 0.01;
    for (int step = 0; step < 1000; ++step) {
        lobes.sideLobeDb =
            std::max(lobes.sideLobeDb, amplitudeToDb(transformAt(lobes.firstZeroBins + 0.02 * step) / peak));
    }
    return lobes;
}

// From Harris (1978) and Rife and Vincent (1970). Kaiser's 80 dB filter has beta 7.857, and Harris's 2.5 pi gives -57.
TEST(Windows, HaveTheirPublishedSideLobesAndTheMainLobeThatEdgesAreSizedBy) {
    const std::pair<const char*, double> published[]{
        {"rectangular", -13.3},    {"hann", -31.5},           {"hamming", -42.7},        {"blackman-harris", -92.0},
        {"rife-vincent:1", -31.5}, {"rife-vincent:2", -59.7}, {"rife-vincent:3", -73.9}, {"rife-vincent:4", -83.6},
        {"chebyshev:40", -40},     {"chebyshev:80", -80},     {"chebyshev:110", -110},   {"kaiser:80", -57.6}};
    for (const auto& [name, sideLobeDb] : published) {
        const WindowLobes lobes = measureLobes(makeWindow(parseWindow(name), 511));
        EXPECT_NEAR(lobes.sideLobeDb, sideLobeDb, 0.15) << name;
        // A Chebyshev main lobe counts as ended at the level of the side lobes, just before its zero.
        EXPECT_NEAR(lobes.firstZeroBins, mainLobeBins(parseWindow(name)), 0.1) << name;
    }
}

TEST(Windows, AreSymmetricAndOneAtTheCentre) {
    for (const char* name : {"chebyshev:20", "chebyshev:140", "kaiser:20", "kaiser:140", "hann", "rife-vincent:4"}) {
        for (const std::size_t length : {1, 3, 15, 131071}) {
            const std::vector<float> window = makeWindow(parseWindow(name), length);
            EXPECT_EQ(window[length / 2], 1) << name;
            EXPECT_TRUE(std::equal(window.begin(), window.end(), window.rbegin())) << name;
        }
    }
}

// With the misprint in Moorer and Berger's Table I, the fourth order would end at -0.0007 of its peak.
TEST(Windows, RifeVincentOrdersEndAtZero) {
    for (const char* name : {"rife-vincent:1", "rife-vincent:2", "rife-vincent:3", "rife-vincent:4"}) {
        EXPECT_NEAR(makeWindow(parseWindow(name), 8191).front(), 0, 1e-6) << name;
    }
}

TEST(Windows, NamesReadBackAndBadOnesAreRefused) {
    for (const char* name : {"chebyshev:80", "kaiser:45.5", "blackman-harris", "rife-vincent:3", "rectangular"}) {
        EXPECT_EQ(windowName(parseWindow(name)), name);
    }
    for (const char* name :
         {"", "welch", "kaiser:nan", "chebyshev:500", "rife-vincent:5", "rife-vincent:1.5", "hann:2"}) {
        EXPECT_THROW(parseWindow(name), std::invalid_argument) << name;
    }
}

}  // namespace
}  // namespace bandsplit
