#pragma once

#include <memory>

#include "server/net/announcement.hpp"

namespace bandsplit {

/// Publishes an announcement through Avahi for as long as it lives. It waits for an Avahi that is missing or restarts,
/// and takes another name if its own is in use. All calls to Avahi can block, so they are on a thread of its own.
class Announcer {
public:
    explicit Announcer(Announcement announcement);
    /// Withdraws the announcement. This waits for Avahi.
    ~Announcer();

private:
    class AvahiThread;
    std::unique_ptr<AvahiThread> thread_;
};

}  // namespace bandsplit
