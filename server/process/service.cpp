#include "server/process/service.hpp"

#include <systemd/sd-daemon.h>

namespace bandsplit {

ServiceManager::ServiceManager() {
    std::uint64_t timeoutUs = 0;
    if (sd_watchdog_enabled(0, &timeoutUs) > 0) watchdogInterval_ = std::chrono::microseconds(timeoutUs / 4);
}

void ServiceManager::ready() const { sd_notify(0, "READY=1"); }

void ServiceManager::reloading() const {
    const auto now = std::chrono::floor<std::chrono::microseconds>(std::chrono::steady_clock::now().time_since_epoch());
    sd_notify(0, ("RELOADING=1\nMONOTONIC_USEC=" + std::to_string(now.count())).c_str());
}

void ServiceManager::stopping() const { sd_notify(0, "STOPPING=1"); }

void ServiceManager::setStatus(const std::string& status) {
    if (status == status_) return;
    status_ = status;
    sd_notify(0, ("STATUS=" + status.substr(0, status.find('\n'))).c_str());
}

void ServiceManager::feedWatchdog(Frame enginePosition, Instant now) {
    if (enginePosition == fedAt_ || Seconds(now - lastFed_) < Seconds(watchdogInterval_)) return;
    fedAt_ = enginePosition;
    lastFed_ = now;
    sd_notify(0, "WATCHDOG=1");
}

}  // namespace bandsplit
