#include "protocol/automation/playback.hpp"

#include <cmath>

namespace bandsplit {
namespace {

/// A script that is shorter plays once.
constexpr double kShortestLoopSeconds = 0.001;

/// All at once, which needs one copy of the state. Only if that fails, line by line.
void playWhatPasses(ControlState& state, const Script& script, std::span<const ScriptLine> lines,
                    const ChangeContext& context, std::vector<Outcome>& outcomes) {
    if (lines.empty()) return;
    try {
        ControlState changed = state;
        applyTimedLines(changed, script, lines, context);
        state = std::move(changed);
        Outcome& outcome = outcomes.emplace_back();
        for (const ScriptLine& line : lines) outcome.messages.push_back(line.message);
    } catch (const ScriptError& error) {
        if (lines.size() == 1) {
            outcomes.push_back({0, {lines[0].message}, 0, Refusal(lines[0].message.address, error.what())});
            return;
        }
        for (const ScriptLine& line : lines) playWhatPasses(state, script, {&line, 1}, context, outcomes);
    }
}

}  // namespace

Frame nextScriptFrame(const Playback& playback, const Geometry& geometry) {
    if (!playback.playing) return kForever;
    const auto& [script, length] = *playback.playing;
    const double inPass = playback.nextLine < script.timed.size() ? script.timed[playback.nextLine].seconds : length;
    const double seconds = static_cast<double>(playback.pass) * length + inPass;
    return playback.startFrame + std::llround(seconds * geometry.format.rateHz) +
           static_cast<Frame>(geometry.latency());
}

void playDueLines(ControlState& state, const ChangeContext& context, std::vector<Outcome>& outcomes) {
    const Geometry geometry(state.settings, context.format);
    const auto isDue = [&] { return nextScriptFrame(state.playback, geometry) <= context.frame; };
    while (isDue()) {
        const auto playing = state.playback.playing;
        const Script& script = playing->script;
        std::size_t& next = state.playback.nextLine;
        if (next < script.timed.size()) {
            const std::size_t first = next;
            while (next < script.timed.size() && isDue()) ++next;
            playWhatPasses(state, script, std::span(script.timed).subspan(first, next - first), context, outcomes);
        } else if (state.playback.loop && playing->seconds >= kShortestLoopSeconds) {
            ++state.playback.pass;
            next = 0;
            playWhatPasses(state, script, script.untimed, context, outcomes);
        } else {
            state.playback.playing.reset();
        }
    }
}

}  // namespace bandsplit
