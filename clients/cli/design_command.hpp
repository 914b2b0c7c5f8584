#pragma once

#include "clients/cli/command.hpp"

namespace bandsplit {

/// `bandsplit design`: prints the bands and the latency.
Command designCommand();

}  // namespace bandsplit
