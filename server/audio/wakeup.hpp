#pragma once

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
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
    /// Also ends when `otherDescriptor` can be read. False if the time ran out.
    bool waitFor(std::chrono::milliseconds longest, int otherDescriptor = -1) const {
        std::array<pollfd, 2> events{{{descriptor_, POLLIN, 0}, {otherDescriptor, POLLIN, 0}}};
        if (poll(events.data(), events.size(), static_cast<int>(longest.count())) <= 0) return false;
        eventfd_t count = 0;
        eventfd_read(descriptor_, &count);
        return true;
    }

private:
    int descriptor_ = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
};

}  // namespace bandsplit
