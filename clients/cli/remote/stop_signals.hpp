#pragma once

#include <csignal>

namespace bandsplit {

/// While one lives, Ctrl-C, SIGTERM and a hang-up do not end the program: they make a descriptor readable, so that a
/// command can finish in good order.
class StopSignals {
public:
    StopSignals();
    ~StopSignals();
    StopSignals(const StopSignals&) = delete;
    StopSignals& operator=(const StopSignals&) = delete;

    int descriptor() const { return descriptor_; }
    /// Whether one has come. From then on a second one ends the program as usual.
    bool arrived();

private:
    sigset_t formerMask_{};
    int descriptor_;
    bool arrived_ = false;
};

}  // namespace bandsplit
