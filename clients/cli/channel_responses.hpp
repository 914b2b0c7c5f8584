#pragma once

#include <string>
#include <vector>

#include "engine/response/response.hpp"

namespace bandsplit {

/// What one or more channels that are alike have.
struct NamedResponse {
    std::vector<std::size_t> channels;  // from 1
    std::string name;                   // such as "channel 2", "side" or "all"
    HeardResponse heard;
};

/// For two channels, or up to the last that the settings name.
std::vector<NamedResponse> namedResponses(const Settings& settings, double rateHz);

/// Over all of them; see HeardResponse::linearPhaseAboveHz().
double linearPhaseAboveHz(const std::vector<NamedResponse>& responses);

/// Whether there is more to the response than flat bands in linear phase.
bool isMoreThanBands(const Settings& settings);

}  // namespace bandsplit
