#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/live/core.hpp"
#include "engine/live/detail/causal_dynamics.hpp"
#include "engine/live/detail/causal_paths.hpp"

namespace bandsplit {

/// Minimum and mixed phase. The worker designs every filter, so a band's gain is structure here. The voices are
/// cross-faded, and the dynamics then act on their mix.
class CausalCore final : public Core {
public:
    explicit CausalCore(const Geometry& geometry);
    ~CausalCore() override;

    /// How the filters that stand still are cut up.
    static CausalShape shapeOf(const Geometry& geometry);

    std::unique_ptr<const CorePlan> prepare(const Plan& plan) override;
    std::unique_ptr<const CorePlan> prepareAfter(const Plan& plan, const Plan& before, bool fades) override;

    void beginBlock(OutputSet wanted) override;
    void emit(std::span<float* const> outputs, std::size_t offset, std::size_t frames) override;
    std::span<const float> gateGains(std::size_t slot, std::size_t channel) const override;
    std::span<const float> compressorGains(std::size_t slot, std::size_t channel) const override;
    void silence() override;

    /// A path has at most this many stages sounding at once.
    static constexpr std::size_t kStagesAtOnce = 3;

private:
    struct Prepared;
    struct WorkerState;

    static const Prepared& preparedOf(const Plan& plan);
    std::unique_ptr<const CorePlan> preparePaths(const Plan& plan, const Plan* before, bool fades);
    /// Blends a voice into what the older ones have left in `sound`.
    void mixVoice(std::size_t age, std::size_t port, std::size_t offset, std::span<float> sound);
    std::span<float> row(AlignedBuffer<float>& rows, std::size_t index) {
        return {&rows[index * blockFrames()], blockFrames()};
    }

    CausalShape shape_;
    std::unique_ptr<WorkerState> onWorker_;

    // The audio thread's.
    CausalConvolver convolver_;
    std::vector<CausalConvolver::Progress> progress_;  // for each slot, stage and port
    std::vector<History> beforeDynamics_;              // for each port
    CausalDynamics* dynamics_ = nullptr;               // from the first plan that has any
    OutputSet wanted_;
    AlignedBuffer<float> shares_;  // for each voice by age: its weight among itself and the older ones
    AlignedBuffer<float> sounds_;  // for each channel of one output
    AlignedBuffer<float> stageSound_, stageWeights_;
};

}  // namespace bandsplit
