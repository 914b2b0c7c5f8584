#pragma once

#include <bitset>
#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "engine/dsp/history.hpp"
#include "engine/live/detail/core_input.hpp"
#include "engine/live/detail/output_stage.hpp"
#include "engine/live/mixer.hpp"

namespace bandsplit {

/// Bit 0 is the main output, and bit s is split s.
using OutputSet = std::bitset<1 + kMaxSplits>;

/// The running state for one Geometry: the input's past, and the voices that filter it. A change of latency replaces
/// it. Time is cut into blocks, on a grid that starts at frame 0. Made on the worker thread.
class Core {
public:
    virtual ~Core() = default;

    const Geometry& geometry() const { return geometry_; }
    std::size_t blockFrames() const { return geometry_.block(); }

    // The worker thread. It shares nothing with the audio thread but what it returns.

    /// Works out what this core needs for a plan whose other fields are filled in.
    virtual std::unique_ptr<const CorePlan> prepare(const Plan& plan) = 0;
    /// The same for a plan that follows `before`, which is one of this core's: by a fade, or as the piece of a ramp.
    virtual std::unique_ptr<const CorePlan> prepareAfter(const Plan& plan, const Plan& /*before*/, bool /*fades*/) {
        return prepare(plan);
    }

    // The audio thread.

    Mixer& mixer() { return mixer_; }
    const Mixer& mixer() const { return mixer_; }
    const OutputStage& outputStage() const { return outputStage_; }
    CoreInput& input() { return input_; }
    std::span<History> histories() { return input_.channels(); }

    /// At the start of each block, once the mixer has weighed it and before its input is pushed to the histories.
    virtual void beginBlock(OutputSet wanted) = 0;
    /// Writes the `frames` (at most kLongestPiece) whose input has just been pushed. They lie `offset` into the block
    /// and do not cross its end. `outputs` is as for Engine::process(). Until its first block a core gives silence, as
    /// it does on an output that the block did not want.
    virtual void emit(std::span<float* const> outputs, std::size_t offset, std::size_t frames) = 0;
    /// The gate's gain for each band of a sounding voice whose gate is on.
    virtual std::span<const float> gateGains(std::size_t slot, std::size_t channel) const = 0;
    /// The same for the compressor.
    virtual std::span<const float> compressorGains(std::size_t /*slot*/, std::size_t /*channel*/) const { return {}; }
    /// Forgets all audio.
    virtual void silence() {
        for (History& history : input_.all()) history.silence();
    }

    static constexpr std::size_t kLongestPiece = 1024;

protected:
    /// The histories hold at least `historyFrames`.
    Core(const Geometry& geometry, std::size_t historyFrames)
        : geometry_(geometry),
          outputStage_(geometry),
          mixer_(geometry.block(), geometry.format.rateHz, &outputStage_),
          input_(geometry, std::max(historyFrames, geometry.latency() + kLongestPiece), kLongestPiece) {}

    /// For prepare(): what every kind of core puts into its CorePlan.
    void prepareValues(const Plan& plan, CorePlan& prepared);
    /// For emit(): applies the master section and the output stage to what the voices have written.
    void finishOutputs(std::span<float* const> outputs, std::size_t offset, std::size_t frames);

private:
    // The worker thread's: by the number of bands, and whether they are compressed.
    std::map<std::pair<std::size_t, bool>, std::weak_ptr<VoiceValuesOfSlots>> valuesByKind_;
    Geometry geometry_;
    OutputStage outputStage_;
    Mixer mixer_;
    CoreInput input_;
};

}  // namespace bandsplit
