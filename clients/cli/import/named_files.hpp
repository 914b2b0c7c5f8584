#pragma once

#include "protocol/import/options.hpp"

// The files of an import, from the disk. These throw std::runtime_error with the path and the cause.
namespace bandsplit {

/// One that the user has named. "-" is the standard input.
importing::NamedBytes readFileToImport(const std::string& path);

/// For those that a file names. A path is relative to that file, and is found in any letter case, as on Windows.
importing::FileAccess diskAccess();

}  // namespace bandsplit
