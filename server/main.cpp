#include <sys/mman.h>
#include <sys/resource.h>

#include <csignal>
#include <iostream>

#include "server/audio/pipewire/jack_library.hpp"
#include "server/daemon.hpp"

namespace {

void prepareProcess() {
    // A client that vanishes and a limit on file size are errors to report, not reasons to die.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    // Keeps the audio thread's pages out of swap. Under a limit, it would make allocations fail.
    rlimit lockable{};
    if (getrlimit(RLIMIT_MEMLOCK, &lockable) == 0 && lockable.rlim_cur == RLIM_INFINITY) {
        mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT);
    }
}

}  // namespace

int main(int argc, char** argv) {
    using namespace bandsplit;
    const auto parsed = parseDaemonOptions(argc, argv);
    if (const int* status = std::get_if<int>(&parsed)) return *status;
    const auto& options = std::get<DaemonOptions>(parsed);
    try {
        if (jackLibraryIsPipeWire()) {
            leaveQuantumFree();
        } else if (options.audio.wiring.sink) {
            restartUnderPwJack(argv);
        }
        prepareProcess();
        setLogLevel(options.logLevel);
        runDaemon(options);
        flushLog();
        return 0;
    } catch (const std::exception& error) {
        flushLog();
        std::cerr << "bandsplitd: " << error.what() << '\n';
        return 1;
    }
}
