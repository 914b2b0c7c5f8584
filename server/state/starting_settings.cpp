#include "server/state/starting_settings.hpp"

#include "protocol/presets/startup.hpp"

namespace bandsplit {

Settings startingSettings(StateStore& store, const DaemonOptions& options, const PresetLibrary& presets) {
    const StreamFormat& format = options.audio.format;
    return settingsFromFlags(store.restore(format, presets), options.preset, options.setLines, format, presets);
}

}  // namespace bandsplit
