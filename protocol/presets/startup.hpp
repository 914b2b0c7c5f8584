#pragma once

#include <string>
#include <vector>

#include "engine/settings.hpp"
#include "protocol/presets/presets.hpp"

// Settings from files and flags, for the daemon and the commands alike. All of these throw std::runtime_error with the
// file, the line and the cause.
namespace bandsplit {

/// The defaults, then the preset's lines. A saved state is read this way too.
Settings settingsFromPreset(const Script& preset, const StreamFormat& format, const PresetLibrary& presets);

/// What `--preset NAME|FILE` names.
Script findPresetOrFile(const std::string& nameOrPath, const PresetLibrary& presets);

/// `saved`, then `--preset` unless it is empty, then each `--set`.
Settings settingsFromFlags(Settings saved, const std::string& preset, const std::vector<std::string>& setLines,
                           const StreamFormat& format, const PresetLibrary& presets);
/// The same with a preset that has been read already, so that it waits for no disk.
Settings settingsFromFlags(Settings saved, const Script& preset, const std::vector<std::string>& setLines,
                           const StreamFormat& format, const PresetLibrary& presets);

}  // namespace bandsplit
