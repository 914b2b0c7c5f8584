#pragma once

#include <string>

#include "engine/settings.hpp"

namespace bandsplit {

/// Every saved setting, under a version line. As a preset it gives the same settings back.
std::string formatSettings(const Settings& settings);

}  // namespace bandsplit
