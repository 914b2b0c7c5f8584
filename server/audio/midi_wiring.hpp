#pragma once

#include "server/audio/wiring.hpp"

namespace bandsplit {

inline constexpr const char* kMidiInputName = "midi_in";
inline constexpr const char* kMidiOutputName = "midi_out";

/// What --connect-midi comes to among MIDI ports: each source that matches feeds midi_in, and each sink gets midi_out.
Wiring midiWiringFor(const std::vector<std::string>& patternLists, const GraphView& graph);

}  // namespace bandsplit
