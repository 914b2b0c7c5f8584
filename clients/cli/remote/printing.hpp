#pragma once

#include <span>

#include "protocol/osc/message.hpp"

namespace bandsplit {

/// Writes the values to stdout at once: as lines of a script, or as one line of JSON, an object with a member for each
/// address. There a parameter that is a list gives an array, however short. Throws if stdout cannot be written.
void printValues(std::span<const Message> values, bool asJson);

/// The same, with the latency also in ms: as a comment line, or as the member "latency_ms".
void printStatus(std::span<const Message> values, bool asJson);

}  // namespace bandsplit
