#include "protocol/midi/scale.hpp"
#include "protocol/parameters/arguments.hpp"

#include <algorithm>
#include <cmath>

namespace bandsplit {
namespace {

constexpr double kLowestKnobHz = 20;
constexpr double kHighestKnobHz = 20000;

}  // namespace

double positionOfMidiValue(int value, int topValue) {
    const double centre = (topValue + 1) / 2.0;
    return 0.5 + 0.5 * (value - centre) / (value <= centre ? centre : topValue - centre);
}

int midiValueAtPosition(double position, int topValue) {
    const double centre = (topValue + 1) / 2.0;
    return static_cast<int>(std::lround(centre + (2 * position - 1) * (position <= 0.5 ? centre : topValue - centre)));
}

bool MidiScale::suits(const Parameter& parameter) {
    if (parameter.type == Type::text) return parameter.choices.size() > 1;
    return parameter.type == Type::number || parameter.type == Type::integer || parameter.type == Type::toggle;
}

MidiScale MidiScale::usualFor(const Parameter& parameter) {
    if (parameter.type == Type::text) return {&parameter, 0, static_cast<double>(parameter.choices.size()) - 1};
    if (parameter.unit == "Hz") {
        return {&parameter, std::max(parameter.lowest, kLowestKnobHz), std::min(parameter.highest, kHighestKnobHz),
                Law::logarithmic};
    }
    const bool isGain = parameter.lowest == kSilentDb && parameter.highest == kLoudestGainDb;
    return {&parameter, parameter.lowest, parameter.highest, isGain ? Law::fader : Law::linear};
}

Argument MidiScale::valueAt(double position) const {
    if (law == Law::fader) return static_cast<double>(faderToDb(position));
    const double value = law == Law::linear ? std::lerp(low, high, position) : low * std::pow(high / low, position);
    if (parameter->type == Type::text) return std::string(parameter->choices.at(std::lround(value)));
    return isWhole() ? Argument(static_cast<std::int32_t>(std::lround(value))) : Argument(value);
}

std::optional<double> MidiScale::positionOf(const Arguments& value) const {
    if (value.size() != 1) return std::nullopt;
    double number = 0;
    if (parameter->type == Type::text) {
        const auto choice = std::ranges::find(parameter->choices, textFrom(value[0]));
        if (choice == parameter->choices.end()) return std::nullopt;
        number = static_cast<double>(choice - parameter->choices.begin());
    } else {
        number = std::clamp(numberFrom(value[0]), std::min(low, high), std::max(low, high));
    }
    if (law == Law::fader) return dbToFader(static_cast<float>(number));
    return law == Law::linear ? (number - low) / (high - low) : std::log(number / low) / std::log(high / low);
}

}  // namespace bandsplit
