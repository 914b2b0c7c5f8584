#include "protocol/control/control_state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/noise/thresholds.hpp"
#include "protocol/automation/actions.hpp"
#include "protocol/osc/pattern.hpp"
#include "protocol/parameters/rows.hpp"

namespace bandsplit {
namespace {

void setTargets(ControlState& state, const std::vector<Target>& targets, const Arguments& arguments,
                const ChangeContext& context) {
    // What was saved with more splits than there are now still opens whole.
    StreamFormat format = context.format;
    if (context.source == ChangeContext::Source::preset) format.splits = kMaxSplits;
    const std::size_t bands = state.settings.bands.size();
    const bool wasLearning = state.settings.gate.learning;

    const Parameter* checkedFor = nullptr;
    Arguments checked;
    for (const auto& [parameter, band] : targets) {
        if (parameter->role == Role::host && parameter->isWritable())
            throw std::invalid_argument("only a client can send this, untimed");
        if (std::exchange(checkedFor, parameter) != parameter) checked = checkArguments(*parameter, arguments);
        if (parameter->type == Type::trigger && !fromArgument<bool>(checked[0])) continue;
        if (parameter->role == Role::automation) {
            runAction(state, *parameter, checked, context);
        } else if (!parameter->isPerBand() || state.settings.bands.size() == bands) {
            parameter->set({state.settings, format, band}, checked);
        }
    }
    // A preset or a script that ends the run has fetched the profile in its own line.
    const bool endsRun =
        wasLearning && !state.settings.gate.learning && targets.front().parameter->role != Role::automation;
    if (endsRun && context.learnedProfile) {
        useNoiseProfile(state.settings, context.learnedProfile(), format.rateHz);
    }
    if (state.settings.bands.size() != bands) state.ramps.dropBandRamps();
    state.ramps.yieldTo(targets, {state.settings, format});
}

void checkLimitsAt(const ControlState& state, const Script& script, std::span<const ScriptLine> lines,
                   const ChangeContext& context) {
    try {
        if (context.checkLimits && !lines.empty()) context.checkLimits(state.settings);
    } catch (const std::invalid_argument& error) {
        throw ScriptError(script.source, lines.back().number, error.what());
    }
}

}  // namespace

void applyMessage(ControlState& state, const Message& message, const ChangeContext& context) {
    try {
        std::vector<Target> targets = resolveAddress(message.address, state.settings.bands.size());
        if (isPattern(message.address)) {
            std::erase_if(targets, [](const Target& target) { return !target.parameter->isWritable(); });
            if (targets.empty()) throw std::invalid_argument("all that the pattern matches is read-only");
        }
        setTargets(state, targets, message.arguments, context);
    } catch (const std::invalid_argument& error) {
        throw Refusal(message.address, error.what());
    } catch (const ScriptError& error) {
        throw Refusal(message.address, error.what());
    }
}

void applyChange(ControlState& state, std::span<const Message> messages, const ChangeContext& context) {
    for (const Message& message : messages) applyMessage(state, message, context);
    try {
        if (context.checkLimits) context.checkLimits(state.settings);
    } catch (const std::invalid_argument& error) {
        throw Refusal(messages.empty() ? "settings" : messages.back().address, error.what());
    }
}

void applyLines(ControlState& state, const Script& script, std::span<const ScriptLine> lines,
                const ChangeContext& context) {
    for (const ScriptLine& line : lines) {
        try {
            applyMessage(state, line.message, context);
        } catch (const Refusal& refusal) {
            throw ScriptError(script.source, line.number, refusal.address().substr(0, 80) + ": " + refusal.what());
        }
    }
}

void applyTimedLines(ControlState& state, const Script& script, std::span<const ScriptLine> lines,
                     const ChangeContext& context) {
    const Geometry geometry(state.settings, context.format);
    applyLines(state, script, lines, context);
    if (Geometry(state.settings, context.format) != geometry) {
        throw ScriptError(script.source, lines.back().number,
                          lines.back().message.address + ": a timed line may not change the latency");
    }
    checkLimitsAt(state, script, lines, context);
}

void applyPreset(ControlState& state, const Script& preset, ChangeContext context) {
    if (!preset.timed.empty()) {
        throw ScriptError(preset.source, preset.timed.front().number, "a preset has no times; play it as a script");
    }
    context.source = ChangeContext::Source::preset;
    ++context.presetDepth;
    applyLines(state, preset, preset.untimed, context);
}

std::shared_ptr<const CheckedScript> checkScript(Script script, const Settings& settings, ChangeContext context) {
    context.source = ChangeContext::Source::script;
    context.frame = context.rampsFrom = 0;
    context.learnedProfile = nullptr;
    ControlState state{settings};
    applyLines(state, script, script.untimed, context);
    checkLimitsAt(state, script, script.untimed, context);

    const double rateHz = context.format.rateHz;
    const auto block = static_cast<Frame>(Geometry(state.settings, context.format).block());
    for (const ScriptLine& line : script.timed) {
        context.frame = std::llround(line.seconds * rateHz);
        if (!state.ramps.empty() && context.frame >= context.rampsFrom + block) {
            context.rampsFrom = context.frame;
            state.ramps.moveTo(context.frame, {state.settings, context.format});
        }
        applyTimedLines(state, script, {&line, 1}, context);
    }
    const double lastLineSeconds = script.timed.empty() ? 0 : script.timed.back().seconds;
    const double seconds = std::max(lastLineSeconds, static_cast<double>(state.ramps.lastEnd()) / rateHz);
    return std::make_shared<const CheckedScript>(CheckedScript{std::move(script), seconds});
}

}  // namespace bandsplit
