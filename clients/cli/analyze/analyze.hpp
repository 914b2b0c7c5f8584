#pragma once

#include "clients/cli/command.hpp"

namespace bandsplit {

Command analyzeCommand();

}  // namespace bandsplit
