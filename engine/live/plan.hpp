#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/bank/bank.hpp"
#include "engine/score.hpp"

namespace bandsplit {

class Core;

/// What one kind of Core needs for a plan beyond the plan's own fields. Each kind derives its own.
struct CorePlan {
    virtual ~CorePlan() = default;
};

/// One set of settings, worked out for the audio thread. Immutable.
struct Plan {
    std::shared_ptr<const Settings> settings;
    std::shared_ptr<Core> core;
    std::shared_ptr<const Bank> bank;
    std::unique_ptr<const CorePlan> forCore;

    std::vector<float> gains;           // linear, for each band, with mute, solo and the master section
    std::vector<std::uint8_t> splitOf;  // for each band; from 1, or 0 for none
    Frame fadeFrames = 0;

    /// Each band's linear gain on the way to one output: 0 is the main one, and the splits follow. `gate` is empty if
    /// the gate is off.
    void outputGains(std::size_t output, std::span<const float> gate, std::span<float> result) const;
    /// Whether going from one to the other cannot be heard, as with a new fade time.
    bool soundsLike(const Plan& other) const;
};

/// A Score whose settings have been planned.
struct Schedule {
    struct Entry {
        Cue cue;
        std::shared_ptr<const Plan> plan;
    };

    std::vector<Entry> entries;
    std::uint64_t serial = 0;
    Frame completeUntil = kForever;
};

}  // namespace bandsplit
