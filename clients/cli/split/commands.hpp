#pragma once

#include "clients/cli/command.hpp"

namespace bandsplit {

Command splitCommand();
Command mergeCommand();

}  // namespace bandsplit
