#include "engine/split/splitter.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/dsp/slope.hpp"
#include "engine/split/critical_bank.hpp"
#include "engine/split/direct_splitter.hpp"
#include "engine/split/multirate_bank.hpp"

namespace bandsplit {
namespace {

/// Full-rate bands only need adding up.
class SumMerger final : public Merger {
public:
    StepTiming timing() const override { return {kHop, 0}; }

    void step(std::span<const Channels> bands, Channels output) override {
        for (std::size_t c = 0; c < output.size(); ++c) {
            std::array<double, kHop> sum{};
            for (const Channels& band : bands) {
                for (std::size_t i = 0; i < kHop; ++i) sum[i] += band[c][i];
            }
            std::ranges::copy(sum, output[c]);
        }
    }

private:
    static constexpr std::size_t kHop = 4096;
};

}  // namespace

std::unique_ptr<Splitter> Splitter::create(const SplitPlan& plan, std::size_t channels) {
    if (plan.complexSignal && channels % 2 != 0) {
        throw std::invalid_argument("a complex signal needs its channels in pairs of I and Q");
    }
    if (plan.method == SplitMethod::critical) return std::make_unique<CriticalSplitter>(plan);
    if (plan.method == SplitMethod::fir || plan.method == SplitMethod::resonator) {
        return std::make_unique<DirectSplitter>(plan, channels);
    }
    return std::make_unique<MultirateSplitter>(plan, channels);
}

std::unique_ptr<Merger> Merger::create(const SplitPlan& plan, std::size_t channels) {
    if (plan.method == SplitMethod::critical) return std::make_unique<CriticalMerger>(plan);
    if (plan.method == SplitMethod::multirate) return std::make_unique<MultirateMerger>(plan, channels);
    return std::make_unique<SumMerger>();
}

void checkPlanHasRoom(const SplitPlan& plan, const BankSpec& spec) {
    SplitPlan needed = plan;
    widenPlan(needed, spec);
    if (needed != plan) throw std::invalid_argument("the plan has no room for this partition");
}

AlignedBuffer<float> frameSlope(FrameShape frame, std::size_t hop) {
    AlignedBuffer<float> slope(hop, 1);
    for (std::size_t i = 0; i < hop && frame != FrameShape::rectangle; ++i) {
        const double share = static_cast<double>(i) / static_cast<double>(hop);
        slope[i] = static_cast<float>(frame == FrameShape::hann ? hannSlope(share) : share);
    }
    return slope;
}

}  // namespace bandsplit
