#pragma once

#include <string>

namespace bandsplit {

/// The end of a command's --help, or of the program's if the name is empty.
std::string examplesOf(const std::string& command);

}  // namespace bandsplit
