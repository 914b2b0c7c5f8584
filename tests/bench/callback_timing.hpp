#pragma once

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <numeric>
#include <string>
#include <vector>

namespace bandsplit::test {

inline double threadCpuNs() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) * 1e9 + static_cast<double>(now.tv_nsec);
}

/// The processor time of calls, less what reading the clock takes.
class CallbackTiming {
public:
    CallbackTiming() {
        for (int i = 0; i < 2001; ++i) time([] {});
        overheadNs_ = quantileNs(0.5);
        restart();
    }

    template <typename Callback>
    void time(Callback callback) {
        const double start = threadCpuNs();
        callback();
        timesNs_.push_back(threadCpuNs() - start - overheadNs_);
    }

    void restart() { timesNs_.clear(); }
    double totalNs() const { return std::accumulate(timesNs_.begin(), timesNs_.end(), 0.0); }

    double quantileNs(double share) const {
        std::vector<double> sorted = timesNs_;
        std::sort(sorted.begin(), sorted.end());
        return sorted[static_cast<std::size_t>(share * static_cast<double>(sorted.size() - 1))];
    }

    /// As JSON. "ns" is for each sample of each channel, and includes `otherNs`, spent outside the callbacks.
    void print(std::size_t samplesPerCall, long latency, double otherNs = 0,
               const std::string& moreMembers = "") const {
        const auto samples = static_cast<double>(timesNs_.size() * samplesPerCall);
        std::printf(R"({"ns": %.3f, "other_ns": %.3f, "p999_us": %.2f, "max_us": %.2f, "latency": %ld%s})"
                    "\n",
                    (totalNs() + otherNs) / samples, otherNs / samples, quantileNs(0.999) / 1e3, quantileNs(1) / 1e3,
                    latency, moreMembers.c_str());
    }

private:
    double overheadNs_ = 0;
    std::vector<double> timesNs_;
};

}  // namespace bandsplit::test
