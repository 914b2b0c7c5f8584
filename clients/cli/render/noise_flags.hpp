#pragma once

#include <memory>
#include <string>

#include "clients/cli/files/audio_reader.hpp"
#include "engine/noise/noise_profile.hpp"

namespace bandsplit {

/// The profile of a recording of noise alone.
std::shared_ptr<const NoiseProfile> learnNoiseFile(const std::string& path);

/// The profile of the stretches of a file that hold its noise alone, or null if a channel with sound has too few. It
/// reads the file through twice, and leaves it at its start.
std::shared_ptr<const NoiseProfile> findNoiseIn(AudioReader& reader);

}  // namespace bandsplit
