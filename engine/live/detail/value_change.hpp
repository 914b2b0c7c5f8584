#pragma once

#include "engine/live/detail/moving_value.hpp"
#include "engine/live/plan.hpp"

namespace bandsplit {

/// The step from one plan to the next, as the values see it.
struct ValueChange {
    /// What becomes of a number that was set. Ramps are followed in any case.
    enum class Sets { fade, glide, jump, ignore };

    const Plan* before = nullptr;  // null if there was none, and then ramps keep their own clock
    const Plan& after;
    Fade fade;
    Sets sets = Sets::fade;

    ValueChange with(Sets other) const { return {before, after, fade, other}; }

    bool repeatsMute() const { return before->repeatedMutes != after.repeatedMutes; }

    /// Puts a value where `after` has it, whatever it was.
    void place(MovingValue& value, ValueKind kind, std::size_t index = 0) const;
    /// Passes on what has changed for it. Returns whether anything had.
    bool apply(MovingValue& value, ValueKind kind, std::size_t index = 0, float skew = 1) const;
    /// The same for a switch, which moves between 0 and 1.
    bool applySwitch(MovingValue& value, bool was, bool is) const;
};

/// As the audio thread holds it: gains are linear, and the rest is as in the Settings.
double settingOf(const Settings& settings, ValueKind kind, std::size_t index);

/// A gain and its mute, which move apart from each other.
struct GainWithMute {
    void place(const ValueChange& change, ValueKind kind, std::size_t index, bool isOpen);
    /// If both change at once, the gain is never heard at the value that it has only while muted.
    bool apply(const ValueChange& change, ValueKind kind, std::size_t index, bool wasOpen, bool isOpen, float skew = 1);

    double at(Frame frame) const { return gain.at(frame) * open.at(frame); }
    /// `scratch` is twice as long as `values`.
    void fill(std::span<float> values, FrameGrid grid, std::span<float> scratch) const;
    Frame restsFrom() const;

    MovingValue gain{1};
    MovingValue open{1};
};

}  // namespace bandsplit
