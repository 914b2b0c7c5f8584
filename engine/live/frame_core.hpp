#pragma once

#include <memory>
#include <span>

#include "engine/convolve/convolver.hpp"
#include "engine/dynamics/gate.hpp"
#include "engine/live/core.hpp"

namespace bandsplit {

class WorkSpreader;

/// The FFT filter bank. It works out a whole hop at its start. All that it can of that work it does in the callbacks of
/// the hop before, so that no callback is much longer than the others.
class FrameCore final : public Core {
public:
    explicit FrameCore(const Geometry& geometry);
    ~FrameCore() override;

    std::unique_ptr<const CorePlan> prepare(const Plan& plan) override;

    void beginBlock(OutputSet wanted) override;
    void emit(std::span<float* const> outputs, std::size_t offset, std::size_t frames) override;
    std::span<const float> gateGains(std::size_t slot, std::size_t channel) const override;
    std::span<const float> compressorGains(std::size_t slot, std::size_t channel) const override;
    void silence() override;

private:
    struct WorkerState;
    struct AudioState;

    std::optional<Slope> pieceCarryingGains();
    void offerWorkAhead(WorkSpreader& spreader);

    std::unique_ptr<WorkerState> onWorker_;
    std::unique_ptr<AudioState> onAudio_;
};

}  // namespace bandsplit
