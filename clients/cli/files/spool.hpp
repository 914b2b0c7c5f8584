#pragma once

#include <string>

namespace bandsplit {

/// Where a pipe's bytes wait if their format needs seeking: $TMPDIR, or else /var/tmp, since /tmp is often memory.
std::string spoolFolder();

/// The descriptor of a new file there that has no name, or -1 with errno set.
int openSpoolFile();

}  // namespace bandsplit
