#include "protocol/automation/actions.hpp"

#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "engine/named_choice.hpp"
#include "protocol/parameters/rows.hpp"

namespace bandsplit {
namespace {

constexpr double kLongestRampSeconds = 86400;
constexpr int kDeepestPreset = 2;
/// From /script/play to the script's time 0: enough to design its first settings, or to change the latency too.
constexpr double kScriptLeadSeconds = 0.1;
constexpr double kNewLatencyLeadSeconds = 0.5;

void startRamps(Desk& desk, const Arguments& typed, const Occasion& occasion) {
    const Arguments arguments = joinUnits(typed);
    if (arguments.size() < 3 || arguments.size() > 4)
        throw std::invalid_argument("needs: address target seconds [linear|smooth]");
    const double seconds = numberFrom(arguments[2], "s");
    if (seconds < 0 || seconds > kLongestRampSeconds) throw std::invalid_argument("a ramp takes 0 to 86400 seconds");
    constexpr std::array<NamedChoice, 2> shapes{{{"linear"}, {"smooth"}}};
    const bool smooth = arguments.size() == 4 && parseChoice(textFrom(arguments[3]), shapes, "shape").first == 1;

    const std::string address = lowerCase(textFrom(arguments[0]));
    const Frame start = std::max(occasion.frame, occasion.rampsFrom);
    const Frame end = std::max<Frame>(start + 1, occasion.frame + std::llround(seconds * occasion.format.rateHz));
    std::vector<Ramps::Ramp> ramps;
    try {
        for (const Target& target : resolveAddress(address, desk.settings.bands.size())) {
            if (!target.parameter->rampable) throw std::invalid_argument(target.address() + " cannot be ramped");
            const double from = numberAt(target, {desk.settings, occasion.format});
            const double to = std::get<double>(checkArguments(*target.parameter, {arguments[1]})[0]);
            ramps.push_back({target, from, to, start, end, smooth, occasion.source == Occasion::Source::script, from});
        }
        // A ramp with no length is a set, and fades like one. So is one in a preset, which has no clock.
        if (seconds == 0 || occasion.source == Occasion::Source::preset)
            return applyMessage(desk, {address, {arguments[1]}}, occasion);
    } catch (const Refusal& refusal) {
        throw std::invalid_argument(refusal.address() + ": " + refusal.what());
    }
    if (ramps.front().target.parameter->betweenBands && desk.settings.layout.weights) {
        throw std::invalid_argument("overlapping bands have no edges to move");
    }
    desk.ramps.add(ramps);
}

void loadScriptText(Desk& desk, const Arguments& arguments, const Occasion& occasion) {
    if (occasion.source != Occasion::Source::client)
        throw std::invalid_argument("cannot be timed; load first, and time /script/play");
    if (arguments.size() != 1) throw std::invalid_argument("needs the script's text, as one string or blob");
    const Blob* blob = std::get_if<Blob>(&arguments.front());
    const std::string text = blob != nullptr ? std::string(blob->begin(), blob->end()) : textFrom(arguments[0]);
    desk.playback.loaded = checkScript(parseScript(text, "script"), desk.settings, occasion);
}

void stopScript(Desk& desk, const Arguments& /*fires*/, const Occasion& /*occasion*/) {
    desk.playback.playing.reset();
    desk.ramps.dropScripted();
}

void loadPreset(Desk& desk, const Arguments& arguments, const Occasion& occasion) {
    const std::string name = nameFrom(arguments);
    const auto preset = occasion.presets.find(name);
    if (!preset) throw std::invalid_argument(occasion.presets.whyMissing(name));
    if (occasion.presetDepth > kDeepestPreset) throw std::invalid_argument("presets load each other too deeply");
    applyPreset(desk, *preset, occasion);
}

void resetSettings(Desk& desk, const Arguments& /*fires*/, const Occasion& occasion) {
    const Settings old = std::exchange(desk.settings, {});
    Settings& settings = desk.settings;
    settings.fadeMs = old.fadeMs;
    settings.gate.noise = old.gate.noise;
    settings.gate.learning = old.gate.learning;
    settings.masterGainDb = old.masterGainDb;
    settings.masterMute = old.masterMute;
    settings.bypass = old.bypass;
    settings.analysisMethod = old.analysisMethod;
    settings.analysisSource = old.analysisSource;
    setThresholdsFromNoise({settings, occasion.format});
    desk.ramps.dropBandRamps();
}

}  // namespace

void startScript(Desk& desk, const Occasion& occasion, std::optional<Frame> inputFrame) {
    Playback& playback = desk.playback;
    if (!playback.loaded) throw std::invalid_argument("no script is loaded");
    stopScript(desk, {}, occasion);
    Occasion scripted = occasion;
    scripted.source = Occasion::Source::script;
    const Script& script = playback.loaded->script;

    // Ramps among the untimed lines wait for time 0, so a trial finds that first.
    Desk trial{desk.settings};
    applyLines(trial, script, script.untimed, scripted);
    const Geometry geometry(trial.settings, occasion.format);
    const bool keepsLatency = geometry == Geometry(desk.settings, occasion.format);
    const double leadSeconds = (keepsLatency ? kScriptLeadSeconds : kNewLatencyLeadSeconds) +
                               (trial.settings == desk.settings ? 0 : trial.settings.fadeMs / 1000);
    const auto block = static_cast<Frame>(geometry.block());
    const Frame earliest = occasion.frame + static_cast<Frame>(leadSeconds * occasion.format.rateHz);
    playback.startFrame = inputFrame.value_or((earliest / block + 1) * block);

    scripted.frame = playback.startFrame + static_cast<Frame>(geometry.latency());
    applyLines(desk, script, script.untimed, scripted);
    playback.playing = playback.loaded;
    playback.pass = playback.nextLine = 0;
}

void runAction(Desk& desk, const Parameter& parameter, const Arguments& arguments, const Occasion& occasion) {
    using Action = void (*)(Desk&, const Arguments&, const Occasion&);
    static const std::map<std::string_view, Action> actions{
        {"/ramp", startRamps},
        {"/script/load", loadScriptText},
        {"/script/play",
         [](Desk& d, const Arguments& /*fires*/, const Occasion& when) { startScript(d, when, std::nullopt); }},
        {"/script/stop", stopScript},
        {"/script/loop",
         [](Desk& d, const Arguments& on, const Occasion& /*when*/) { d.playback.loop = fromArgument<bool>(on[0]); }},
        {"/preset/load", loadPreset},
        {"/preset/reset", resetSettings},
    };
    const bool fromFile = occasion.source == Occasion::Source::script || occasion.source == Occasion::Source::preset;
    if (fromFile && parameter.address.starts_with("/script/"))
        throw std::invalid_argument("only a client can control scripts");
    actions.at(parameter.address)(desk, arguments, occasion);
}

Arguments readPlayback(const Playback& playback, const Parameter& parameter) {
    if (parameter.address == "/script/loop") return {toArgument(playback.loop)};
    if (parameter.address == "/script/playing") return {toArgument(playback.playing != nullptr)};
    return {toArgument(playback.startFrame)};
}

}  // namespace bandsplit
