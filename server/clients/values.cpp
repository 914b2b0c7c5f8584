#include "server/clients/values.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "engine/dsp/decibels.hpp"
#include "protocol/midi/surface.hpp"
#include "protocol/parameters/arguments.hpp"

namespace bandsplit {
namespace {

Argument countArgument(std::uint64_t count) {
    return static_cast<std::int32_t>(std::min<std::uint64_t>(count, std::numeric_limits<std::int32_t>::max()));
}

std::optional<Meter> liveMeterOf(const Parameter& parameter) {
    if (parameter.address == "/meter/input") return Meter::input;
    if (parameter.address == "/meter/output") return Meter::output;
    if (parameter.address == "/meter/bands") return Meter::bands;
    if (parameter.address == "/meter/spectrum") return Meter::spectrum;
    return std::nullopt;
}

Arguments readHostValue(const Values& values, std::string_view address) {
    using Getter = Argument (*)(const Values&);
    static const std::map<std::string_view, Getter> getters{
        {"/status/jack", [](const Values& v) { return countArgument(v.host.audioStatus().connected); }},
        {"/status/rate", [](const Values& v) { return countArgument(std::lround(v.controller.format().rateHz)); }},
        {"/status/period", [](const Values& v) { return countArgument(v.host.audioStatus().period); }},
        {"/status/load",
         [](const Values& v) { return Argument(std::round(v.host.audioStatus().loadPercent * 10) / 10); }},
        {"/status/overload", [](const Values& v) { return Argument(v.overload.text()); }},
        {"/status/xruns", [](const Values& v) { return countArgument(v.host.audioStatus().xruns); }},
        {"/status/bad-samples", [](const Values& v) { return countArgument(v.engine.badSamples()); }},
        {"/status/channels", [](const Values& v) { return countArgument(v.controller.format().channels); }},
        {"/status/splits", [](const Values& v) { return countArgument(v.controller.format().splits); }},
        {"/status/name", [](const Values& v) { return Argument(v.host.name()); }},
        {"/status/version", [](const Values&) { return Argument(std::string(BANDSPLIT_VERSION)); }},
        {"/status/storage", [](const Values& v) { return Argument(v.host.storageStatus()); }},
    };
    if (address == "/preset/list" || address == "/preset/descriptions") {
        std::vector<std::string> names = values.presets.names();
        if (address == "/preset/descriptions") std::ranges::transform(names, names.begin(), PresetLibrary::describe);
        return {names.begin(), names.end()};
    }
    const MidiSurface* midi = values.host.midiSurface();
    if (address == "/midi/enabled") return {countArgument(midi != nullptr)};
    if (address == "/midi/learning") return {midi != nullptr ? midi->learningAddress() : ""};
    if (address == "/midi/last") return {midi != nullptr ? midi->lastEventText() : ""};
    if (address == "/record/start-frame") return {};  // only a client that records has one
    return {getters.at(address)(values)};
}

}  // namespace

bool isMeter(const Parameter& parameter) { return parameter.address.starts_with("/meter/"); }

Arguments Values::read(const Target& target) const {
    const Parameter& parameter = *target.parameter;
    if (parameter.isAction() || !exists(target)) return {};
    if (isMeter(parameter)) return readMeter(parameter, Seconds(0.05), host.now());
    if (parameter.role == Role::host) return readHostValue(*this, parameter.address);
    Arguments value = controller.read(target);
    if (parameter.address == "/script/start-frame" && !value.empty()) {
        value = {static_cast<std::int32_t>(host.jackFrameOf(std::llround(numberFrom(value.front()))))};
    }
    return value;
}

Arguments Values::readMeter(const Parameter& parameter, Seconds interval, Instant since) const {
    std::vector<float> levelsDb;
    if (const auto meter = liveMeterOf(parameter)) {
        keepRunning(parameter, interval);
        levelsDb = metering.levelsDb(*meter, since);
    } else if (parameter.address != "/meter/reduction" && parameter.address != "/meter/compression") {
        const OutputLevels levels = outputs.since(since);
        const bool isSplits = parameter.address == "/meter/splits";
        levelsDb = isSplits ? levels.peaks : levels.limiterGains;
        if (isSplits && !levelsDb.empty()) levelsDb.erase(levelsDb.begin());
        for (float& level : levelsDb) level = std::max<float>(kLiveFloorDb, amplitudeToDb(level));
    } else {
        levelsDb = parameter.address == "/meter/reduction" ? engine.gateGains() : engine.compressorGains();
        // It is off, or has yet to follow a new layout.
        if (levelsDb.size() != bands()) levelsDb.assign(bands(), 1);
        for (float& gain : levelsDb) gain = std::max<float>(kLiveFloorDb, amplitudeToDb(gain));
    }
    Arguments value;
    value.reserve(levelsDb.size());
    for (const float level : levelsDb) value.emplace_back(std::round(level * 100.0) / 100 + 0.0);  // + 0.0: never -0
    return value;
}

void Values::keepRunning(const Parameter& parameter, Seconds interval) const {
    if (const auto meter = liveMeterOf(parameter)) metering.want(*meter, interval, host.now());
}

bool Values::isReady(const Parameter& parameter) const {
    const auto meter = liveMeterOf(parameter);
    return !meter || metering.isWarm(*meter);
}

}  // namespace bandsplit
