#include "protocol/automation/playback.hpp"

#include <cmath>

namespace bandsplit {
namespace {

/// A script that is shorter plays once.
constexpr double kShortestLoopSeconds = 0.001;

/// All at once, which needs one copy of the desk. Only if that fails, line by line.
void playWhatPasses(Desk& desk, const Script& script, std::span<const ScriptLine> lines, const Occasion& occasion,
                    std::vector<Outcome>& outcomes) {
    if (lines.empty()) return;
    try {
        Desk changed = desk;
        applyTimedLines(changed, script, lines, occasion);
        desk = std::move(changed);
        Outcome& outcome = outcomes.emplace_back();
        for (const ScriptLine& line : lines) outcome.messages.push_back(line.message);
    } catch (const ScriptError& error) {
        if (lines.size() == 1) {
            outcomes.push_back({0, {lines[0].message}, 0, Refusal(lines[0].message.address, error.what())});
            return;
        }
        for (const ScriptLine& line : lines) playWhatPasses(desk, script, {&line, 1}, occasion, outcomes);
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

void playDueLines(Desk& desk, const Occasion& occasion, std::vector<Outcome>& outcomes) {
    const Geometry geometry(desk.settings, occasion.format);
    const auto isDue = [&] { return nextScriptFrame(desk.playback, geometry) <= occasion.frame; };
    while (isDue()) {
        const auto playing = desk.playback.playing;
        const Script& script = playing->script;
        std::size_t& next = desk.playback.nextLine;
        if (next < script.timed.size()) {
            const std::size_t first = next;
            while (next < script.timed.size() && isDue()) ++next;
            playWhatPasses(desk, script, std::span(script.timed).subspan(first, next - first), occasion, outcomes);
        } else if (desk.playback.loop && playing->seconds >= kShortestLoopSeconds) {
            ++desk.playback.pass;
            next = 0;
            playWhatPasses(desk, script, script.untimed, occasion, outcomes);
        } else {
            desk.playback.playing.reset();
        }
    }
}

}  // namespace bandsplit
