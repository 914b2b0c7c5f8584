#pragma once

#include <memory>
#include <optional>

#include "protocol/control/controller.hpp"

namespace bandsplit {

/// The settings at each sample of a file, as a script makes them.
class ScriptedSettings {
public:
    /// `presets` outlives it. Throws as Controller::loadScript() does.
    ScriptedSettings(const Settings& settings, const std::optional<Script>& script, const StreamFormat& format,
                     const PresetLibrary& presets);

    /// For samples that never go back. The pointer changes whenever the settings do. Throws if a line is refused.
    std::shared_ptr<const Settings> at(Frame sample);

private:
    Controller controller_;
};

}  // namespace bandsplit
