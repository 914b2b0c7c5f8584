#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "protocol/presets/presets.hpp"

namespace bandsplit {

/// $XDG_STATE_HOME/bandsplit/NAME, or else the same below ~/.local/state. Empty if neither variable is set.
std::filesystem::path defaultStateFolder(const std::string& daemonName);

/// STATE/presets/NAME.preset. A slash, a dot at the start, and a % that would read as an escape are written as %2F, %2E
/// and %25, so no name leads out of the folder or to a hidden file.
std::filesystem::path savedPresetPath(const std::filesystem::path& stateFolder, const std::string& presetName);

/// Adds the presets saved in a state folder. Returns why it left out any.
std::vector<std::string> addSavedPresets(PresetLibrary& library, const std::filesystem::path& stateFolder);

}  // namespace bandsplit
