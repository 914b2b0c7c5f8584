#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/live/audio_tap.hpp"
#include "engine/score.hpp"
#include "protocol/control/limits.hpp"
#include "protocol/osc/message.hpp"
#include "protocol/parameters/parameter.hpp"
#include "protocol/presets/presets.hpp"

namespace bandsplit {

/// The host's name for whoever sent a message. 0 is nobody: a script, a flag or the controller itself.
using Sender = std::uint64_t;

/// A change that took effect, or a timed one that was refused when its time came.
struct Outcome {
    Sender sender = 0;
    std::vector<Message> messages;
    /// The first Landing with at least this revision says when it was heard.
    std::uint64_t revision = 0;
    std::optional<Refusal> refusal;
};

/// Turns messages into checked settings, and those into scores for the Engine. It handles every role in the parameter
/// table but `host`. It waits for nothing and designs no filter. One thread only. Frames are the Engine's.
class Controller {
public:
    /// `presets` outlives it. Throws Refusal if the settings are too costly.
    Controller(Settings settings, const StreamFormat& format, const PresetLibrary& presets, Pace pace);
    ~Controller();

    /// The present settings, with ramps at their present values. The pointer changes whenever they do.
    const std::shared_ptr<const Settings>& settings() const;
    const StreamFormat& format() const;
    std::size_t latency() const;
    /// Follows the host to another rate. Ramps end at their targets, timed changes apply now and a script stops.
    void setRate(double rateHz);

    /// The target's present value. Not for actions or the host role.
    Arguments read(const Target& target) const;

    /// Applies sets and actions now, as one change. Throws Refusal, and then nothing has changed.
    void apply(std::span<const Message> messages, Sender sender);
    /// The same at an output frame; one that has passed means now. Throws Refusal if the queue is full or a message
    /// could never be right. What depends on the settings of that moment is refused then, in an Outcome.
    void schedule(std::vector<Message> messages, Frame outputFrame, Sender sender);
    /// Replaces all settings, as one change. Throws Refusal.
    void replace(Settings settings, Sender sender);

    /// Checks the whole script against the present settings and keeps it for /script/play. Throws ScriptError.
    void loadScript(Script script);
    /// Plays the loaded script with its time 0 on this input frame, as a file's renderer needs.
    void playScriptFrom(Frame inputFrame);

    /// Moves the present to `now`, and works out the changes up to `horizon` frames later.
    void advance(Frame now, Frame horizon);
    /// The score to submit, if it has changed since the last call. Call advance() first.
    std::optional<Score> takeScore();
    /// The serial that a score will have, or had, once it holds everything applied so far.
    std::uint64_t pendingSerial() const;
    /// Whether a ramp, a script or a timed change needs advance() to be called as time passes.
    bool isBusy() const;
    /// What has happened since the last call, oldest first.
    std::vector<Outcome> takeOutcomes();

    /// While settings()->gate.learning, the host passes on what the Engine's tap gives.
    void hear(const TappedAudio& audio);

private:
    struct Members;
    std::unique_ptr<Members> members_;
};

}  // namespace bandsplit
