#pragma once

#include "protocol/automation/ramps.hpp"

namespace bandsplit {

/// Where the straight piece that starts at `start` should end. That is on the grid of blocks, and soon enough that the
/// move is like a third of a dB, which keeps the ripple near -86 dBc. Pieces that are costly to design are longer, so
/// that no thread falls behind. It depends on the settings alone, so a ramp is the same live and in a file.
Frame pieceEnd(const Ramps& ramps, Frame start, const Settings& settings, const StreamFormat& format);

}  // namespace bandsplit
