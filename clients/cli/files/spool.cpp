#include "clients/cli/files/spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

#include "clients/cli/files/leftover.hpp"

namespace bandsplit {

std::string spoolFolder() {
    const char* chosen = std::getenv("TMPDIR");
    if (chosen != nullptr && *chosen != '\0') return chosen;
    return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

int openSpoolFile() {
    std::string path = spoolFolder() + "/.bandsplit-XXXXXX";
    const Leftover::Hold hold;
    const int descriptor = mkostemp(path.data(), O_CLOEXEC);
    if (descriptor >= 0) unlink(path.c_str());
    return descriptor;
}

}  // namespace bandsplit
