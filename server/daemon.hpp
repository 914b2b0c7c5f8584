#pragma once

#include "server/process/options.hpp"

namespace bandsplit {

/// Runs until SIGINT or SIGTERM. Throws std::exception with the cause if it cannot start.
void runDaemon(const DaemonOptions& options);

}  // namespace bandsplit
