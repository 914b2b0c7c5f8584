#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "engine/engine.hpp"
#include "protocol/control/controller.hpp"

namespace bandsplit {

/// The daemon's Controller and Engine, driven from one thread at whatever pace the audio comes.
class OfflineHost {
public:
    /// The script's time 0 is the first input sample. Throws Refusal or ScriptError.
    OfflineHost(Settings settings, const StreamFormat& format, const PresetLibrary& presets,
                std::optional<Script> script);

    std::size_t latency() const { return controller_.latency(); }
    Controller& controller() { return controller_; }
    Engine& engine() { return engine_; }

    /// As Engine::process(). Throws Refusal if a line of the script is refused.
    void process(const float* const* inputs, float* const* outputs, std::size_t frames) {
        process(inputs, nullptr, outputs, frames);
    }
    void process(const float* const* inputs, const float* const* keys, float* const* outputs, std::size_t frames);

private:
    void steer();

    Controller controller_;
    Engine engine_;
    TappedAudio tapped_;
    std::vector<const float*> inputs_;
    std::vector<const float*> keys_;
    std::vector<float*> outputs_;
};

}  // namespace bandsplit
