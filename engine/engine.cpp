#include "engine/engine.hpp"

#include <stdexcept>

#include "engine/core/planner.hpp"
#include "engine/core/player.hpp"
#include "engine/dsp/denormals.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

struct Engine::Parts {
    Parts(std::size_t channels, std::size_t splits, Start start)
        : planner(channels, splits), tap(channels), player({kReferenceRateHz, channels, splits}, start, reports, tap) {}

    Planner planner;
    TripleBuffer<Schedule> schedules;
    Reports reports;
    AudioTap tap;
    Player player;
};

Engine::Engine(std::size_t channels, std::size_t splits, Start start) {
    if (channels < 1 || channels > kMaxChannels) throw std::invalid_argument("there can be 1 to 64 channels");
    if (splits > kMaxSplits) throw std::invalid_argument("there can be up to 32 splits");
    kernels::selectWidth();
    parts_ = std::make_unique<Parts>(channels, splits, start);
}

Engine::~Engine() { parts_->planner.releaseAll(); }

void Engine::submit(const Score& score) {
    const FlushDenormals flush;
    parts_->schedules.draft() = parts_->planner.schedule(score);
    parts_->schedules.publish();
    releaseRetired();
}

void Engine::releaseRetired() {
    parts_->schedules.clearStale();
    parts_->planner.releaseRetired();
}

void Engine::process(const float* const* inputs, float* const* outputs, std::size_t frames) {
    const FlushDenormals flush;
    parts_->player.process(parts_->schedules.newest(), inputs, outputs, frames);
}

void Engine::restart() { parts_->player.restart(); }

bool Engine::isScoredFor(std::size_t frames) {
    const Schedule& schedule = parts_->schedules.newest();
    if (schedule.entries.empty()) return false;
    // The block that holds the last of these frames is computed whole.
    const auto block = static_cast<Frame>(schedule.entries.front().plan->core->blockFrames());
    return parts_->player.now() + static_cast<Frame>(frames) + block <= schedule.completeUntil;
}

Frame Engine::now() const { return parts_->reports.now.load(std::memory_order_acquire); }

std::uint64_t Engine::playingSerial() const { return parts_->reports.playingSerial.load(std::memory_order_acquire); }

std::optional<Landing> Engine::nextLanding() { return parts_->reports.landings.pop(); }

std::vector<float> Engine::gateGains() {
    const Reports::GateGains& report = parts_->reports.gateGains.newest();
    return {report.values.data(), report.values.data() + report.bands};
}

std::uint64_t Engine::badSamples() const { return parts_->reports.badSamples.load(std::memory_order_relaxed); }

AudioTap& Engine::tap() { return parts_->tap; }

}  // namespace bandsplit
