#pragma once

#include <memory>
#include <vector>

#include "engine/bank/edge_cache.hpp"
#include "engine/live/plan.hpp"

namespace bandsplit {

/// Does all the allocating and designing that the audio thread may not. For the worker thread.
class Planner {
public:
    Planner(std::size_t channels, std::size_t splits) : channels_(channels), splits_(splits) {}

    /// Reuses the plans, banks and cores of the last score wherever they fit. Throws std::invalid_argument with the
    /// reason if the score cannot be played.
    Schedule schedule(const Score& score);
    /// Frees the plans that no schedule and no voice holds any more.
    void releaseRetired();
    /// Drops every voice, so that cores and plans no longer hold each other. Only once the audio thread has stopped.
    void releaseAll();

private:
    using Plans = std::vector<std::shared_ptr<const Plan>>;

    /// What the plans of the last score and of this one so far have, that a new plan can share.
    struct Known;

    std::shared_ptr<const Plan> makePlan(const Cue& cue, double rateHz, Known& known);

    std::size_t channels_;
    std::size_t splits_;
    EdgeCache edges_;
    Plans lastScore_;
    Plans everyPlan_;  // so that the audio thread is never a plan's last owner
};

}  // namespace bandsplit
