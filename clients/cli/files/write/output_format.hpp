#pragma once

#include <string>
#include <vector>

#include "clients/cli/files/audio_format.hpp"
#include "clients/cli/files/output_flags.hpp"

namespace bandsplit {

/// The extensions that can be written, without their dots.
std::vector<std::string> fileTypeNames();

bool holdsSampleFormat(Container container, const std::string& sampleFormat);

/// What the file at `path` will be: as near to `source` as its type and the flags allow, with the source's metadata.
/// Throws std::invalid_argument with the reason.
AudioFormat outputFormat(const std::string& path, const AudioFormat& source, const OutputFlags& flags);

/// Where it falls short of the source or the flags. Each goes on from the file's name.
std::vector<std::string> formatWarnings(const AudioFormat& output, const AudioFormat& source, const OutputFlags& flags);

}  // namespace bandsplit
