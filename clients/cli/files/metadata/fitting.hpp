#pragma once

#include <string>
#include <vector>

#include "clients/cli/files/audio_format.hpp"

namespace bandsplit {

/// Takes out what the container cannot hold, and returns a name for each kind of it.
std::vector<std::string> fitMetadata(Metadata& metadata, Container container);

/// A name for each kind of metadata that there is.
std::vector<std::string> metadataNames(Metadata metadata);

}  // namespace bandsplit
