#include "protocol/control/offline_host.hpp"

namespace bandsplit {

OfflineHost::OfflineHost(Settings settings, const StreamFormat& format, const PresetLibrary& presets,
                         std::optional<Script> script)
    : controller_(std::move(settings), format, presets, Pace::offline),
      engine_(format.channels, format.splits, Engine::Start::atOnce) {
    if (!script) return;
    controller_.loadScript(std::move(*script));
    controller_.playScriptFrom(0);
}

void OfflineHost::process(const float* const* inputs, float* const* outputs, std::size_t frames) {
    // The engine computes the block that holds the last frame whole.
    const std::size_t horizon = frames + Geometry(*controller_.settings(), controller_.format()).block();
    controller_.advance(engine_.now(), static_cast<Frame>(horizon));
    for (const Outcome& outcome : controller_.takeOutcomes()) {
        if (outcome.refusal) throw Refusal(outcome.refusal->address(), outcome.refusal->what());
    }
    if (const std::optional<Score> score = controller_.takeScore()) engine_.submit(*score);

    engine_.tap().setOpen(controller_.settings()->gate.learning);
    engine_.process(inputs, outputs, frames);
    if (!engine_.tap().isOpen()) return;
    engine_.tap().read(tapped_);
    controller_.hear(tapped_);
}

}  // namespace bandsplit
