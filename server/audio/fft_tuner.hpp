#pragma once

#include <filesystem>

#include "server/process/job_thread.hpp"

namespace bandsplit {

/// Finds quicker FFT plans while nothing else is going on, and keeps them for the next start.
class FftTuner {
public:
    /// Reads the file if there is one. An empty path means no file.
    explicit FftTuner(std::filesystem::path wisdomFile);

    /// Starts on one plan, unless it is still at the last. A design that needs an FFT waits for it: 0.2 s at most.
    void tuneOne();

private:
    std::filesystem::path wisdomFile_;
    bool hasUnsavedWisdom_ = false;
    JobThread thread_{"fft-tuning"};
};

}  // namespace bandsplit
