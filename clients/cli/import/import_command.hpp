#pragma once

#include "clients/cli/command.hpp"

namespace bandsplit {

Command importCommand();

}  // namespace bandsplit
