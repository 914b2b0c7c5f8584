#pragma once

#include <string>

#include "engine/settings.hpp"

namespace bandsplit::plot {

/// Draws the response of each band's filter and of their sum, with the settings' gains, as PNG or SVG. Throws
/// std::runtime_error with the path and the cause.
void saveBankPlot(const std::string& path, const Settings& settings, double rateHz);

}  // namespace bandsplit::plot
