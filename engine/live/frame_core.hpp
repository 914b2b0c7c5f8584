#pragma once

#include <memory>
#include <span>

#include "engine/convolve/convolver.hpp"
#include "engine/dynamics/gate.hpp"
#include "engine/live/core.hpp"

namespace bandsplit {

/// The FFT filter bank. A voice folds its bands into one filter for each output. While it gates it does so anew for
/// each frame of two hops, and the frames are Hann-windowed after filtering and overlap by half.
class FrameCore final : public Core {
public:
    explicit FrameCore(const Geometry& geometry);
    ~FrameCore() override;

    std::unique_ptr<const CorePlan> prepare(const Plan& plan) override;

    void beginBlock(OutputSet wanted) override;
    void emit(std::span<float* const> outputs, std::size_t offset, std::size_t frames) override;
    std::span<const float> gateGains(std::size_t slot, std::size_t channel) const override;
    void silence() override;

private:
    struct Route;
    struct Routes;
    struct Prepared;

    static const Prepared& preparedFor(const Voice& voice);
    void startVoice(std::size_t slot, OutputSet wanted);
    void refold(std::size_t slot, OutputSet wanted);
    void renderVoice(std::size_t slot, OutputSet wanted);
    float* outputHop(std::size_t output, std::size_t channel);

    // The worker thread's.
    GateDesigner gateDesigner_;
    std::weak_ptr<Gates> gates_;
    std::array<std::weak_ptr<Routes>, 3> routesByKind_;

    // The audio thread's.
    Convolver convolver_;
    Bank::Scratch foldScratch_;
    AlignedBuffer<float> bandGains_;
    AlignedBuffer<float> halfFilter_;
    AlignedBuffer<float> hannRise_;
    AlignedBuffer<float> lastFrame_;
    AlignedBuffer<float> thisFrame_;
    AlignedBuffer<float> outputHops_;
    OutputSet rendered_;
};

}  // namespace bandsplit
