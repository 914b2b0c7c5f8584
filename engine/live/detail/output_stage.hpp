#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/dynamics/limiter.hpp"
#include "engine/live/detail/delay_line.hpp"
#include "engine/live/detail/value_change.hpp"

namespace bandsplit {

/// What each output passes after the master section: delay, gain and polarity, limiter.
class OutputStage {
public:
    explicit OutputStage(const Geometry& geometry);

    // The worker thread.

    /// Finds memory for the ports that the plan delays.
    void prepare(const Plan& plan, CorePlan& prepared);

    // The audio thread.

    void apply(const ValueChange& change);
    /// Once for each block, after its changes.
    void beginBlock(const Block& block);
    /// In place. `outputs` is as for Engine::process().
    void process(std::span<float* const> outputs, Frame first, std::size_t frames);
    /// The limiter's lowest gain in the last process(): for the main output, then for each split.
    std::span<const float> limiterGains() const { return limiterGains_; }

private:
    struct Trim {
        template <typename TrimSettings>
        void apply(const ValueChange& change, ValueKind kind, std::size_t index, const TrimSettings* was,
                   const TrimSettings& is);
        Frame restsFrom() const { return std::max(gain.restsFrom(), inverted.restsFrom()); }

        GainWithMute gain;
        MovingValue inverted;
        float restingFactor = 1;
    };

    /// Multiplies the ports from `firstPort` on, `step` apart.
    void trim(const Trim& trim, std::span<float* const> ports, std::size_t firstPort, std::size_t step, Frame first,
              std::size_t frames);
    void limit(std::size_t output, std::span<float* const> channels, Frame first, std::size_t frames);

    Geometry geometry_;
    std::vector<std::unique_ptr<History>> delayMemoriesOnWorker_;

    std::vector<Trim> channels_;
    std::vector<Trim> splits_;
    std::vector<DelayLine> delays_;      // for each port
    std::vector<MovingValue> ceilings_;  // for each output
    std::vector<Limiter> limiters_;      // none while they are off
    std::vector<bool> isLimiterStale_;
    std::vector<float> limiterGains_;
    bool isInUse_ = false;  // whether any trim or delay has ever left its default
    AlignedBuffer<float> row_, otherRow_, scratch_;
};

}  // namespace bandsplit
