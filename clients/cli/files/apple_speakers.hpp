#pragma once

#include <string>
#include <string_view>

#include "clients/cli/files/speakers.hpp"

// Core Audio's channel layout, which is the body of the `chan` chunk in CAF and of `CHAN` in AIFF.
namespace bandsplit {

/// Empty if the layout is unknown, or is not one for so many channels.
Speakers speakersOfAppleLayout(std::string_view layout, std::size_t channels);

std::string appleLayoutOf(const Speakers& speakers);

}  // namespace bandsplit
