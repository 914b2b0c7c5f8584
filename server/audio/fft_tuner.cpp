#include "server/audio/fft_tuner.hpp"

#include <utility>

#include "engine/dsp/fft.hpp"
#include "server/process/log.hpp"
#include "server/state/files.hpp"

namespace bandsplit {
namespace {

constexpr double kTuningSliceSeconds = 0.2;

}  // namespace

FftTuner::FftTuner(std::filesystem::path wisdomFile) : wisdomFile_(std::move(wisdomFile)) {
    try {
        if (const auto wisdom = readFileIfPresent(wisdomFile_)) importFftWisdom(*wisdom);
    } catch (const std::runtime_error& error) {
        logLine(LogLevel::debug, error.what());  // it is only a cache
    }
}

void FftTuner::tuneOne() {
    if (thread_.unfinished() > 0) return;
    thread_.post([this] {
        const bool tuned = measureOneFftPlan(kTuningSliceSeconds);
        if (!std::exchange(hasUnsavedWisdom_, tuned) || tuned || wisdomFile_.empty()) return;
        try {
            replaceFile(wisdomFile_, exportFftWisdom());
        } catch (const std::runtime_error& error) {
            logLine(LogLevel::debug, error.what());
        }
    });
}

}  // namespace bandsplit
