#pragma once

#include <nlohmann/json_fwd.hpp>

#include "clients/cli/files/metadata/metadata.hpp"

namespace bandsplit {

nlohmann::ordered_json metadataToJson(const Metadata& metadata);

/// Throws std::invalid_argument if it is not what metadataToJson() makes.
Metadata metadataFromJson(const nlohmann::json& json);

}  // namespace bandsplit
