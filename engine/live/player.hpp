#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <optional>
#include <vector>

#include "engine/engine.hpp"
#include "engine/live/core.hpp"
#include "engine/support/ring_queue.hpp"
#include "engine/support/triple_buffer.hpp"

namespace bandsplit {

/// What the audio thread tells the control thread.
struct Reports {
    struct GateGains {
        std::array<float, kMaxBands> values;
        std::size_t bands = 0;
    };

    std::atomic<Frame> now{0};
    std::atomic<std::uint64_t> playingSerial{0};
    std::atomic<std::uint64_t> badSamples{0};
    // For each output, the most since the control thread last set them to 0. A cut is 1 less the gain.
    std::array<std::atomic<float>, 1 + kMaxSplits> outputPeaks{};
    std::array<std::atomic<float>, 1 + kMaxSplits> limiterCuts{};
    RingQueue<Landing, 1024> landings;
    TripleBuffer<GateGains> gateGains;
    TripleBuffer<GateGains> compressorGains;
};

/// The audio thread's side of the Engine: it follows the schedule, cuts the host's periods into the core's blocks, and
/// changes cores behind a fade through silence.
class Player {
public:
    Player(const StreamFormat& format, Engine::Start start, Reports& reports, AudioTap& tap);

    void process(const Schedule& schedule, const float* const* inputs, float* const* outputs, std::size_t frames);
    /// `keys` may be null.
    void process(const Schedule& schedule, const float* const* inputs, const float* const* keys, float* const* outputs,
                 std::size_t frames);
    void restart();
    Frame now() const { return now_; }

private:
    void enterCore(const Schedule& schedule);
    void beginBlock(const Schedule& schedule, float* const* outputs);
    bool offer(const Schedule::Entry& entry);
    void takeInput(const float* const* inputs, const float* const* keys, std::size_t done, std::size_t frames);
    void giveOutput(float* const* outputs, std::size_t done, std::size_t frames);
    void reportOutputs(std::size_t frames);
    void reportDynamics();
    Slope fadeFromNow() const;

    StreamFormat format_;
    Reports& reports_;
    AudioTap& tap_;

    Frame now_ = 0;
    std::size_t offsetInBlock_ = 0;
    std::shared_ptr<const Plan> coreHolder_;  // any plan of the running core
    Core* core_ = nullptr;
    bool fadesIn_;
    std::optional<Slope> fadeIn_;
    std::optional<Slope> fadeOut_;
    std::optional<std::uint64_t> revision_;
    bool wasGating_ = false;
    bool wasCompressing_ = false;

    AlignedBuffer<float> piece_;
    AlignedBuffer<float> slope_;
    std::vector<float*> outputs_;
    std::vector<const float*> tapped_;
};

}  // namespace bandsplit
