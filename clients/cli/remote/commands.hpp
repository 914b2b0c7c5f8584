#pragma once

#include "clients/cli/command.hpp"

// The commands that talk to a running daemon.
namespace bandsplit {

Command sendCommand();
Command getCommand();
Command statusCommand();
Command watchCommand();
Command presetCommand();
Command playCommand();
Command recordCommand();
Command meterCommand();

}  // namespace bandsplit
