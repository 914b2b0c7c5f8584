#pragma once

#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "engine/engine.hpp"
#include "server/audio/callback_counter.hpp"
#include "server/audio/demo.hpp"

namespace bandsplit {

/// One cycle's work: the Engine, with the demo in place of the inputs if asked for, and short fades on joining and
/// leaving JACK.
class AudioPath {
public:
    /// `engine` outlives it. The format's rate is not used.
    AudioPath(Engine& engine, const StreamFormat& format, bool demo);

    // The audio thread, whichever that is just now.

    /// As Engine::process(). There may be no `keys`, and the demo has none.
    void process(std::span<const float* const> inputs, std::span<const float* const> keys,
                 std::span<float* const> outputs, std::size_t frames, double rateHz);
    /// Keeps the Engine's time going, on silence.
    void idle(std::size_t frames);

    // Any thread.

    /// At first, and after idle(), process() gives silence. This fades in, with none of the audio from before.
    void fadeIn() { mayPlay_ = true; }
    void fadeOutForGood() { outputIsOpen_ = false; }
    bool hasFadedOut() const { return hasFadedOut_; }

    CallbackCounts callbacks() const { return callbacks_.counts(); }

    Engine& engine() const { return engine_; }
    const StreamFormat& format() const { return format_; }

private:
    void playDemo(std::span<float* const> outputs, std::size_t frames, double rateHz);
    void fadeOut(std::span<float* const> outputs, std::size_t frames, double rateHz);

    Engine& engine_;
    StreamFormat format_;
    std::optional<DemoProgramme> demo_;
    CallbackCounter callbacks_;
    std::vector<float> scratch_;
    std::vector<float*> pieceInputs_;
    std::vector<float*> pieceOutputs_;
    std::atomic<bool> mayPlay_{false};
    std::atomic<bool> outputIsOpen_{true};
    std::atomic<bool> hasFadedOut_{false};
    bool mightPlayLastCycle_ = false;
    bool isPlaying_ = false;
    double fadedOut_ = 0;  // 0..1
};

}  // namespace bandsplit
