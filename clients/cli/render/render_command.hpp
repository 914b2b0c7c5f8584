#pragma once

#include "clients/cli/command.hpp"

namespace bandsplit {

/// `bandsplit render`: processes a file with the daemon's engine.
Command renderCommand();

}  // namespace bandsplit
