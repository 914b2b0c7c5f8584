#include "clients/cli/split/scripted_settings.hpp"

namespace bandsplit {

ScriptedSettings::ScriptedSettings(const Settings& settings, const std::optional<Script>& script,
                                   const StreamFormat& format, const PresetLibrary& presets)
    : controller_(settings, format, presets, Pace::offline) {
    if (!script) return;
    controller_.loadScript(*script);
    controller_.playScriptFrom(0);
}

std::shared_ptr<const Settings> ScriptedSettings::at(Frame sample) {
    // The controller counts output frames, and holds a change in force from the frame after its own.
    controller_.advance(sample + static_cast<Frame>(controller_.latency()) + 1, 0);
    for (const Outcome& outcome : controller_.takeOutcomes()) {
        if (outcome.refusal) throw Refusal(*outcome.refusal);
    }
    return controller_.settings();
}

}  // namespace bandsplit
