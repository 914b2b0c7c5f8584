#pragma once

#include <string>
#include <vector>

#include "engine/settings.hpp"
#include "protocol/midi/map.hpp"
#include "protocol/presets/presets.hpp"

// Settings from files and flags, for the daemon and the commands alike. All of these throw std::runtime_error with the
// file, the line and the cause. Lines under /midi change `midiMap`, if one is given and all lines pass.
namespace bandsplit {

/// The defaults, then the preset's lines. A saved state is read this way too.
Settings settingsFromPreset(const Script& preset, const StreamFormat& format, const PresetLibrary& presets,
                            MidiMap* midiMap = nullptr);

/// What `--preset NAME|FILE` names.
Script findPresetOrFile(const std::string& nameOrPath, const PresetLibrary& presets);

/// `saved`, then `--preset` unless it is empty, then each `--set`.
Settings settingsFromFlags(Settings saved, const std::string& preset, const std::vector<std::string>& setLines,
                           const StreamFormat& format, const PresetLibrary& presets, MidiMap* midiMap = nullptr);
/// The same with a preset that has been read already, so that it waits for no disk.
Settings settingsFromFlags(Settings saved, const Script& preset, const std::vector<std::string>& setLines,
                           const StreamFormat& format, const PresetLibrary& presets, MidiMap* midiMap = nullptr);

}  // namespace bandsplit
