#pragma once

#include <functional>
#include <memory>
#include <span>

#include "protocol/automation/ramps.hpp"
#include "protocol/presets/presets.hpp"

namespace bandsplit {

/// A script that has passed its check.
struct CheckedScript {
    Script script;
    double seconds = 0;  // until its last line or ramp is over
};

struct Playback {
    std::shared_ptr<const CheckedScript> loaded;
    std::shared_ptr<const CheckedScript> playing;
    bool loop = false;
    Frame startFrame = 0;  // of the input, at time 0 of the first pass
    std::size_t pass = 0;
    std::size_t nextLine = 0;  // among the timed ones
};

/// All that messages change.
struct ControlState {
    Settings settings;
    Ramps ramps;
    Playback playback;
};

/// Where messages come from, and when they act.
struct ChangeContext {
    enum class Source { client, timedClient, script, preset };

    const StreamFormat& format;
    const PresetLibrary& presets;
    Source source = Source::client;
    Frame frame = 0;
    /// Ramps that are running have been worked out up to here, so new ones start no sooner.
    Frame rampsFrom = 0;
    /// Gives the profile when a run of learning ends. If it is null, someone else sees to that.
    std::function<std::shared_ptr<const NoiseProfile>()> learnedProfile;
    /// Throws std::invalid_argument if the new settings cost too much. May be null.
    std::function<void(const Settings&)> checkLimits;
    int presetDepth = 0;
};

// All of these leave the state half changed when they throw.

/// Throws Refusal.
void applyMessage(ControlState& state, const Message& message, const ChangeContext& context);
/// Applies the messages and checks the cost of the result. Throws Refusal.
void applyChange(ControlState& state, std::span<const Message> messages, const ChangeContext& context);
/// Throws ScriptError.
void applyLines(ControlState& state, const Script& script, std::span<const ScriptLine> lines,
                const ChangeContext& context);
/// The same for lines with a time, which must also keep the latency and pass the cost check.
void applyTimedLines(ControlState& state, const Script& script, std::span<const ScriptLine> lines,
                     const ChangeContext& context);
/// Throws ScriptError, also if it has timed lines.
void applyPreset(ControlState& state, const Script& preset, ChangeContext context);
/// Runs the whole script on a copy of the settings. Throws ScriptError.
std::shared_ptr<const CheckedScript> checkScript(Script script, const Settings& settings, ChangeContext context);

}  // namespace bandsplit
