#pragma once

#include "server/process/options.hpp"
#include "server/state/state_store.hpp"

namespace bandsplit {

/// The saved state, then --preset and each --set. Throws std::runtime_error for a mistake in the flags. The
/// saved state is never a reason to throw.
Settings startingSettings(StateStore& store, const DaemonOptions& options, const PresetLibrary& presets);

}  // namespace bandsplit
