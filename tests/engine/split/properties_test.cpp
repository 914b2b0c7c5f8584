#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <set>

#include "tests/engine/split/rig.hpp"

namespace bandsplit::test {
namespace {

int anyIn(int lowest, int highest) { return *rc::gen::resize(100, rc::gen::inRange(lowest, highest + 1)); }

template <typename T>
T anyOf(std::initializer_list<T> values) {
    return values.begin()[anyIn(0, static_cast<int>(values.size()) - 1)];
}

Layout anyLayout() {
    if (anyIn(0, 2) == 0) {
        return namedLayout(anyOf({"octave", "third-octave", "quasi-octave", "bark", "erb:9", "mel:5", "uniform:1",
                                  "uniform:40", "bounded-q:2", "moorer4"}));
    }
    std::set<float> edgesHz;  // some above Nyquist
    for (int edges = anyIn(1, 12); edges > 0; --edges)
        edgesHz.insert(std::exp2(static_cast<float>(anyIn(0, 1500)) / 100));
    return layoutFromEdges({edgesHz.begin(), edgesHz.end()});
}

BankSpec anySpec(std::initializer_list<const char*> windows) {
    return {anyLayout(), parseWindow(anyOf(windows)), static_cast<float>(anyIn(0, 4)) / 4,
            static_cast<std::size_t>(2 * anyIn(7, 400) + 1), anyOf({22050.0, 44100.0, 48000.0, 96000.0})};
}

BankSpec anySpec() {
    return anySpec({"chebyshev:80", "chebyshev:40", "kaiser:60", "kaiser:120", "blackman-harris", "hann", "hamming",
                    "rife-vincent:1", "rife-vincent:2", "rife-vincent:3", "rife-vincent:4", "rectangular"});
}

FrameShape anyFrame() { return anyOf({FrameShape::hann, FrameShape::triangle, FrameShape::rectangle}); }

TEST(SplitProperties, BandsSumToTheInputAndHaveLinearPhase) {
    EXPECT_TRUE(rc::check([] {
        const BankSpec spec = anySpec();
        const SplitPlan plan =
            planSplit(spec, anyOf({SplitMethod::fft, SplitMethod::fir, SplitMethod::resonator}), anyFrame());
        const Audio input{impulse(1001, 500), noise(1001)};
        const std::vector<Audio> bands = splitWhole(plan, spec, input);
        RC_ASSERT(worstDifferenceDb(input, mergeWhole(plan, bands, input)) < -120);
        for (const Audio& band : bands)
            RC_ASSERT(differenceDb(band[0], Signal(band[0].rbegin(), band[0].rend())) < -125);
    }));
}

TEST(SplitProperties, DownsampledBandsMergeBackAsWellAsTheWindowAllows) {
    EXPECT_TRUE(rc::check([] {
        const BankSpec spec = anySpec({"chebyshev:80", "kaiser:100", "blackman-harris"});
        const SplitPlan plan = planSplit(spec, SplitMethod::multirate, anyFrame(), 0, anyIn(0, 1) == 1);
        const std::size_t frames = anyIn(1, 3000);
        RC_ASSERT(roundTripErrorDb(plan, spec, {noise(frames, 1), noise(frames, 2)}) < -85);
    }));
}

TEST(SplitProperties, CriticalSamplingIsInvertible) {
    EXPECT_TRUE(rc::check([] {
        const BankSpec spec = anySpec();
        if (spec.layout.weights) RC_DISCARD("overlapping bands have no edges to cut at");
        const SplitPlan plan =
            planSplit(spec, SplitMethod::critical, FrameShape::rectangle, 128 << anyIn(0, 4), anyIn(0, 1) == 1);
        RC_ASSERT(oversampling(plan) == 1);
        RC_ASSERT(roundTripErrorDb(plan, spec, {noise(1500, 1), noise(1500, 2)}) < -120);
    }));
}

}  // namespace
}  // namespace bandsplit::test
