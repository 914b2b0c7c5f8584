#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "engine/split/split_plan.hpp"

namespace bandsplit {

/// One array for each channel.
using Channels = std::span<float* const>;

/// The channels of a band, for an input with this many: as many again if they have I and Q parts and it does not.
inline std::size_t streamChannels(const SplitPlan& plan, const BandStream& stream, std::size_t channels) {
    return plan.complexSignal ? channels : channels * stream.parts();
}

/// In samples of the input.
struct StepTiming {
    /// What one step takes or gives. A band has hop * size / fftSize samples in it.
    std::size_t hop = 0;
    /// How late the output is.
    std::size_t latency = 0;
};

/// Splits a stream into one signal for each band. One thread only.
class Splitter {
public:
    /// The plan's method, for `channels`; I and Q count as two. It gives silence until it is tuned.
    static std::unique_ptr<Splitter> create(const SplitPlan& plan, std::size_t channels);
    virtual ~Splitter() = default;

    virtual StepTiming timing() const = 0;
    /// The input sample, counted from the start of the next step's, at which a tuning is fully in force.
    virtual std::ptrdiff_t tuningPoint() const = 0;

    /// The partition, and a linear gain for each of its bands, from the next step on. Designs filters, and allocates.
    /// Throws std::invalid_argument unless the plan has room for it.
    virtual void tune(const BankSpec& spec, std::span<const float> gains) = 0;

    /// Takes a hop of input, and writes a hop of each of the plan's streams. Does not allocate.
    virtual void step(Channels input, std::span<const Channels> bands) = 0;
};

/// Joins the bands of a Splitter again. One thread only.
class Merger {
public:
    static std::unique_ptr<Merger> create(const SplitPlan& plan, std::size_t channels);
    virtual ~Merger() = default;

    virtual StepTiming timing() const = 0;
    /// Takes a hop of each band, and writes a hop of output. Does not allocate.
    virtual void step(std::span<const Channels> bands, Channels output) = 0;
};

/// Throws as Splitter::tune() does.
void checkPlanHasRoom(const SplitPlan& plan, const BankSpec& spec);

/// The first half of a frame's window, which rises to 1 at sample `hop`. The second half is 1 minus it.
AlignedBuffer<float> frameSlope(FrameShape frame, std::size_t hop);

}  // namespace bandsplit
