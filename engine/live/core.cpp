#include "engine/live/core.hpp"

namespace bandsplit {

void Core::prepareValues(const Plan& plan, CorePlan& prepared) {
    outputStage_.prepare(plan, prepared);
    const std::size_t bands = plan.settings->bands.size();
    const bool hasCompressor = plan.settings->compressor.enable;
    auto& known = valuesByKind_[{bands, hasCompressor}];
    prepared.values = known.lock();
    if (prepared.values) return;
    prepared.values = std::make_shared<VoiceValuesOfSlots>(
        VoiceValuesOfSlots{std::vector(Mixer::kVoices, VoiceValues(bands, hasCompressor))});
    known = prepared.values;
}

void Core::finishOutputs(std::span<float* const> outputs, std::size_t offset, std::size_t frames) {
    for (std::size_t i = 0; i < outputs.size(); ++i) {
        if (outputs[i] == nullptr) continue;
        if (i < geometry_.format.channels) {
            mixer_.master().processMain({outputs[i], frames},
                                        input_.original(i).latest(frames, geometry_.filterLatency()), offset);
        } else {
            mixer_.master().processSplit({outputs[i], frames}, offset);
        }
    }
    outputStage_.process(outputs, mixer_.block().start + static_cast<Frame>(offset), frames);
}

}  // namespace bandsplit
