#include "engine/noise/noise_profile.hpp"
#include "engine/noise/thresholds.hpp"
#include "protocol/parameters/noise_advice.hpp"
#include "protocol/parameters/rows.hpp"

namespace bandsplit {
namespace {

void setMultiple(Writing subject, const Arguments& arguments) {
    subject.settings.gate.multiple = fromArgument<float>(arguments[0]);
    refreshThresholds(subject);
}

void setProfile(Writing subject, const Arguments& arguments) {
    useNoiseProfile(subject.settings, std::make_shared<const NoiseProfile>(toFloats(arguments)), subject.format.rateHz);
}

}  // namespace

void refreshThresholds(Writing subject) {
    if (subject.thresholdsAreStale == nullptr) return setThresholdsFromNoise(subject.settings, subject.format.rateHz);
    *subject.thresholdsAreStale = true;
}

std::vector<Parameter> gateParameters() {
    return {
        field<&GateSettings::enable>({.address = "/gate/enable", .description = "Whether the gate acts."}),
        field<&GateSettings::law>(
            {.address = "/gate/law",
             .description = "expander turns a band down under its threshold. wiener is the denoiser.",
             .choices = {"expander", "wiener"}}),
        field<&GateSettings::sharpness>(
            {.address = "/gate/sharpness",
             .lowest = 0.1,
             .highest = 20,
             .description =
                 "How abruptly a band closes: 1 is gentle and 5 is a hard gate. With wiener, higher removes more.",
             .rampable = true,
             .value = ValueKind::gateSharpness}),
        field<&GateSettings::floorDb>({.address = "/gate/floor",
                                       .lowest = kSilentDb,
                                       .unit = "dB",
                                       .description = "How far a closed band is turned down.",
                                       .rampable = true,
                                       .openBelow = true,
                                       .value = ValueKind::gateFloor}),
        field<&GateSettings::attackMs>({.address = "/gate/attack",
                                        .highest = 1000,
                                        .unit = "ms",
                                        .description = "The time constant of opening.",
                                        .rampable = true,
                                        .value = ValueKind::gateAttack}),
        field<&GateSettings::releaseMs>({.address = "/gate/release",
                                         .highest = 10000,
                                         .unit = "ms",
                                         .description = "The time constant of closing.",
                                         .rampable = true,
                                         .value = ValueKind::gateRelease}),
        field<&GateSettings::link>({.address = "/gate/link", .description = "Whether all channels get one gain."}),
        field<&GateSettings::multiple>(
            {.address = "/gate/multiple",
             .lowest = 0.1,
             .highest = 100,
             .description = "Sets the thresholds this far above the learned noise, as a factor of its RMS: 2 is 6 dB.",
             .rampable = true,
             .set = setMultiple}),
        field<&GateSettings::learning>(
            {.address = "/noise/learn",
             .role = Role::transient,
             .description = "Send 1 while only the noise plays, and then 0 to set the thresholds from it.",
             .keptByReset = true}),
        field<&GateSettings::adapt>(
            {.address = "/noise/adapt", .description = "Follows drifting noise, with or without a profile."}),
        field<&GateSettings::listen>({.address = "/noise/listen", .description = "Plays what the gate removes."}),
        {.address = "/noise/clear",
         .type = Type::trigger,
         .role = Role::view,
         .description = "Forgets the noise profile. The thresholds stay.",
         .keptByRecall = true,
         .set = [](Writing s, const Arguments& /*fires*/) { s.settings.gate.noise.reset(); }},
        {.address = "/noise/learned",
         .type = Type::toggle,
         .role = Role::reading,
         .highest = 1,
         .description = "Whether there is a noise profile.",
         .get = [](Reading s) { return Arguments{toArgument(s.settings.gate.noise != nullptr)}; }},
        {.address = "/noise/advice",
         .type = Type::text,
         .role = Role::reading,
         .description = "Empty, or why the noise settings do nothing and what to change.",
         .get = [](Reading s) { return Arguments{whyNoNoiseIsReduced(s.settings)}; }},
        {.address = "/noise/profile",
         .type = Type::numbers,
         .description = "The noise profile, as presets and state keep it. Setting it sets the thresholds.",
         .keptByReset = true,
         .keptByRecall = true,
         .get =
             [](Reading s) {
                 return s.settings.gate.noise ? toArguments(s.settings.gate.noise->numbers()) : Arguments();
             },
         .set = setProfile,
         .copy = [](const Settings& from, Settings& to) { to.gate.noise = from.gate.noise; },
         .isSaved = [](Reading s) { return s.settings.gate.noise != nullptr; }},
    };
}

}  // namespace bandsplit
