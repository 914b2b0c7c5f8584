#include "engine/noise/detail/network_kernels.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/signals.hpp"
#include "tests/support/vector_widths.hpp"

namespace bandsplit::test {
namespace {

constexpr std::size_t kInputs = 12;
constexpr std::size_t kRowLength = 2 * kernels::kNetworkRowMultiple;

void checkLayerOnRows(bool isRectified) {
    constexpr std::size_t outputs = 6;  // four at once, and two left over
    const Signal weights = noise((kInputs + 1) * outputs, 1);
    const Signal in = noise(kInputs * kRowLength, 2);
    Signal out(outputs * kRowLength);
    kernels::applyLayerToRows({weights.data(), kInputs, outputs, isRectified}, in.data(), out.data(), kRowLength);
    for (std::size_t at = 0; at < out.size(); ++at) {
        const float* own = &weights[at / kRowLength * (kInputs + 1)];
        double sum = own[kInputs];
        for (std::size_t input = 0; input < kInputs; ++input)
            sum += own[input] * in[input * kRowLength + at % kRowLength];
        EXPECT_NEAR(out[at], isRectified ? std::max(sum, 0.0) : sum, 1e-5);
    }
}

void checkLayerOnColumn(bool isRectified) {
    const Signal weights = noise((kInputs + 1) * kRowLength, 3);
    const Signal in = noise(kInputs, 4);
    Signal out(kRowLength);
    kernels::applyLayerToColumn({weights.data(), kInputs, kRowLength, isRectified}, in.data(), out.data());
    for (std::size_t output = 0; output < kRowLength; ++output) {
        double sum = weights[kInputs * kRowLength + output];
        for (std::size_t input = 0; input < kInputs; ++input) sum += weights[input * kRowLength + output] * in[input];
        EXPECT_NEAR(out[output], isRectified ? std::max(sum, 0.0) : sum, 1e-5);
    }
}

TEST(NetworkKernels, GiveWeightedSumsAtEveryVectorWidth) {
    forEachVectorWidth([] {
        for (const bool isRectified : {false, true}) {
            checkLayerOnRows(isRectified);
            checkLayerOnColumn(isRectified);
        }
    });
}

}  // namespace
}  // namespace bandsplit::test
