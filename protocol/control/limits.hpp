#pragma once

#include "engine/settings.hpp"

namespace bandsplit {

enum class Pace {
    realTime,  // settings that would need too much processor time are refused
    offline,
};

/// Throws std::invalid_argument with the reason if the settings cannot work, or would cost too much. What is `playing`
/// may be over the limits after a change of rate. It can then still be adjusted, or made cheaper.
void checkLimits(const Settings& settings, const Settings* playing, const StreamFormat& format, Pace pace);

}  // namespace bandsplit
