#pragma once

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <chrono>
#include <cstdint>

namespace bandsplit {

/// Ends one thread's wait. Giving it takes no lock and is no cancellation point, so JACK's callbacks may.
class Wakeup {
public:
    Wakeup() = default;
    ~Wakeup() { close(descriptor_); }
    Wakeup(const Wakeup&) = delete;
    Wakeup& operator=(const Wakeup&) = delete;

    void give() const {
        const std::uint64_t one = 1;
        syscall(SYS_write, descriptor_, &one, sizeof one);
    }
    /// False if the time ran out.
    bool waitFor(std::chrono::milliseconds longest) const {
        pollfd event{descriptor_, POLLIN, 0};
        eventfd_t count = 0;
        return poll(&event, 1, static_cast<int>(longest.count())) > 0 && eventfd_read(descriptor_, &count) == 0;
    }

private:
    int descriptor_ = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
};

}  // namespace bandsplit
