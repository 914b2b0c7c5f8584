#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "clients/cli/files/audio_format.hpp"
#include "clients/cli/files/sample_packing.hpp"

namespace bandsplit {

SamplePacking packingOf(const AudioFormat& format);

/// All that comes before the samples of an uncompressed file, metadata included. A WAV file that outgrows 4 GB is
/// RF64. Only WAV may have no length. Throws std::invalid_argument if the container cannot hold so many frames.
std::string pcmHeaderOf(const AudioFormat& format, std::optional<std::uint64_t> frames);

/// What follows the samples.
std::string pcmPaddingOf(const AudioFormat& format, std::uint64_t frames);

}  // namespace bandsplit
