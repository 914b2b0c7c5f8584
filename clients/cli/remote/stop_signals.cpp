#include "clients/cli/remote/stop_signals.hpp"

#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

namespace bandsplit {

StopSignals::StopSignals() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    // Under nohup a hang-up must stay ignored.
    struct sigaction hangUp{};
    sigaction(SIGHUP, nullptr, &hangUp);
    if (hangUp.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);
    descriptor_ = signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
    if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for signals");
    sigprocmask(SIG_BLOCK, &signals, &formerMask_);
}

StopSignals::~StopSignals() {
    arrived();
    close(descriptor_);
    sigprocmask(SIG_SETMASK, &formerMask_, nullptr);
}

bool StopSignals::arrived() {
    std::array<signalfd_siginfo, 3> pending{};
    if (!arrived_ && read(descriptor_, pending.data(), sizeof pending) > 0) {
        arrived_ = true;
        sigprocmask(SIG_SETMASK, &formerMask_, nullptr);
    }
    return arrived_;
}

}  // namespace bandsplit
