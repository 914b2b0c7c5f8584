#include "protocol/automation/desk.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "protocol/automation/actions.hpp"
#include "protocol/osc/pattern.hpp"
#include "protocol/parameters/rows.hpp"

namespace bandsplit {
namespace {

void setTargets(Desk& desk, const std::vector<Target>& targets, const Arguments& arguments, const Occasion& occasion) {
    // What was saved with more splits than there are now still opens whole.
    StreamFormat format = occasion.format;
    if (occasion.source == Occasion::Source::preset) format.splits = kMaxSplits;
    const std::size_t bands = desk.settings.bands.size();
    const bool wasLearning = desk.settings.gate.learning;

    const Parameter* checkedFor = nullptr;
    Arguments checked;
    for (const auto& [parameter, band] : targets) {
        if (parameter->role == Role::host && parameter->isWritable())
            throw std::invalid_argument("only a client can send this, untimed");
        if (std::exchange(checkedFor, parameter) != parameter) checked = checkArguments(*parameter, arguments);
        if (parameter->type == Type::trigger && !fromArgument<bool>(checked[0])) continue;
        if (parameter->role == Role::automation) {
            runAction(desk, *parameter, checked, occasion);
        } else if (!parameter->isPerBand() || desk.settings.bands.size() == bands) {
            parameter->set({desk.settings, format, band}, checked);
        }
    }
    // A preset or a script that ends the run has fetched the profile in its own line.
    const bool endsRun =
        wasLearning && !desk.settings.gate.learning && targets.front().parameter->role != Role::automation;
    if (endsRun && occasion.learnedProfile) {
        desk.settings.gate.noise = occasion.learnedProfile();
        setThresholdsFromNoise({desk.settings, format});
    }
    if (desk.settings.bands.size() != bands) desk.ramps.dropBandRamps();
    desk.ramps.yieldTo(targets, {desk.settings, format});
}

void checkCostAt(const Desk& desk, const Script& script, std::span<const ScriptLine> lines, const Occasion& occasion) {
    try {
        if (occasion.checkCost && !lines.empty()) occasion.checkCost(desk.settings);
    } catch (const std::invalid_argument& error) {
        throw ScriptError(script.source, lines.back().number, error.what());
    }
}

}  // namespace

void applyMessage(Desk& desk, const Message& message, const Occasion& occasion) {
    try {
        std::vector<Target> targets = resolveAddress(message.address, desk.settings.bands.size());
        if (isPattern(message.address)) {
            std::erase_if(targets, [](const Target& target) { return !target.parameter->isWritable(); });
            if (targets.empty()) throw std::invalid_argument("all that the pattern matches is read-only");
        }
        setTargets(desk, targets, message.arguments, occasion);
    } catch (const std::invalid_argument& error) {
        throw Refusal(message.address, error.what());
    } catch (const ScriptError& error) {
        throw Refusal(message.address, error.what());
    }
}

void applyChange(Desk& desk, std::span<const Message> messages, const Occasion& occasion) {
    for (const Message& message : messages) applyMessage(desk, message, occasion);
    try {
        if (occasion.checkCost) occasion.checkCost(desk.settings);
    } catch (const std::invalid_argument& error) {
        throw Refusal(messages.empty() ? "settings" : messages.back().address, error.what());
    }
}

void applyLines(Desk& desk, const Script& script, std::span<const ScriptLine> lines, const Occasion& occasion) {
    for (const ScriptLine& line : lines) {
        try {
            applyMessage(desk, line.message, occasion);
        } catch (const Refusal& refusal) {
            throw ScriptError(script.source, line.number, refusal.address().substr(0, 80) + ": " + refusal.what());
        }
    }
}

void applyTimedLines(Desk& desk, const Script& script, std::span<const ScriptLine> lines, const Occasion& occasion) {
    const Geometry geometry(desk.settings, occasion.format);
    applyLines(desk, script, lines, occasion);
    if (Geometry(desk.settings, occasion.format) != geometry) {
        throw ScriptError(script.source, lines.back().number,
                          lines.back().message.address + ": a timed line may not change the latency");
    }
    checkCostAt(desk, script, lines, occasion);
}

void applyPreset(Desk& desk, const Script& preset, Occasion occasion) {
    if (!preset.timed.empty()) {
        throw ScriptError(preset.source, preset.timed.front().number, "a preset has no times; play it as a script");
    }
    occasion.source = Occasion::Source::preset;
    ++occasion.presetDepth;
    applyLines(desk, preset, preset.untimed, occasion);
}

std::shared_ptr<const CheckedScript> checkScript(Script script, const Settings& settings, Occasion occasion) {
    occasion.source = Occasion::Source::script;
    occasion.frame = occasion.rampsFrom = 0;
    occasion.learnedProfile = nullptr;
    Desk desk{settings};
    applyLines(desk, script, script.untimed, occasion);
    checkCostAt(desk, script, script.untimed, occasion);

    const double rateHz = occasion.format.rateHz;
    const auto block = static_cast<Frame>(Geometry(desk.settings, occasion.format).block());
    for (const ScriptLine& line : script.timed) {
        occasion.frame = std::llround(line.seconds * rateHz);
        if (!desk.ramps.empty() && occasion.frame >= occasion.rampsFrom + block) {
            occasion.rampsFrom = occasion.frame;
            desk.ramps.moveTo(occasion.frame, {desk.settings, occasion.format});
        }
        applyTimedLines(desk, script, {&line, 1}, occasion);
    }
    const double lastLineSeconds = script.timed.empty() ? 0 : script.timed.back().seconds;
    const double seconds = std::max(lastLineSeconds, static_cast<double>(desk.ramps.lastEnd()) / rateHz);
    return std::make_shared<const CheckedScript>(CheckedScript{std::move(script), seconds});
}

}  // namespace bandsplit
