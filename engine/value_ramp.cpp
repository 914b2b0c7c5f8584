#include "engine/value_ramp.hpp"

#include <algorithm>

#include "engine/dsp/decibels.hpp"
#include "engine/settings.hpp"

namespace bandsplit {
namespace {

constexpr double kFaderSpanDb = 48;
constexpr double kFaderKnee = 0.1;
constexpr double kFaderKneeDb = kFaderSpanDb * (kFaderKnee - 0.5);

template <typename SettingsType>
auto& memberOfKind(SettingsType& settings, ValueKind kind, std::size_t index) {
    switch (kind) {
        case ValueKind::bandGain:
            return settings.bands[index].gainDb;
        case ValueKind::bandThreshold:
            return settings.bands[index].thresholdDb;
        case ValueKind::masterGain:
            return settings.masterGainDb;
        case ValueKind::gateFloor:
            return settings.gate.floorDb;
        case ValueKind::gateSharpness:
            return settings.gate.sharpness;
        case ValueKind::gateAttack:
            return settings.gate.attackMs;
        case ValueKind::gateRelease:
            return settings.gate.releaseMs;
        case ValueKind::splitGain:
            return settings.rig.splits[index].gainDb;
        case ValueKind::channelGain:
            return settings.rig.channels[index].gainDb;
        case ValueKind::masterCeiling:
            return settings.rig.ceilingDb;
        case ValueKind::splitCeiling:
            return settings.rig.splits[index].ceilingDb;
        case ValueKind::compressorKnee:
            return settings.compressor.kneeDb;
        case ValueKind::compressorThreshold:
            return settings.bands[index].compression.thresholdDb;
        case ValueKind::compressorRatio:
            return settings.bands[index].compression.ratio;
        case ValueKind::compressorRange:
            return settings.bands[index].compression.rangeDb;
        case ValueKind::compressorAttack:
            return settings.bands[index].compression.attackMs;
        case ValueKind::compressorRelease:
            return settings.bands[index].compression.releaseMs;
        case ValueKind::gateMultiple:
            break;
    }
    return settings.gate.multiple;
}

}  // namespace

std::size_t valuesOfKind(const Settings& settings, ValueKind kind) {
    if (kind == ValueKind::bandGain || kind == ValueKind::bandThreshold || kind >= ValueKind::compressorThreshold)
        return settings.bands.size();
    if (kind == ValueKind::splitGain || kind == ValueKind::splitCeiling) return kMaxSplits;
    return kind == ValueKind::channelGain ? kMaxChannels : 1;
}

float& valueIn(Settings& settings, ValueKind kind, std::size_t index) { return memberOfKind(settings, kind, index); }

float valueIn(const Settings& settings, ValueKind kind, std::size_t index) {
    return memberOfKind(settings, kind, index);
}

const ValueRamp* findRamp(std::span<const ValueRamp> ramps, ValueKind kind, std::size_t index) {
    const std::pair key{kind, index};
    const auto found = std::ranges::lower_bound(ramps, key, {}, &ValueRamp::key);
    return found != ramps.end() && found->key() == key ? &*found : nullptr;
}

float faderToDb(double position) {
    const double db =
        position >= kFaderKnee ? kFaderSpanDb * (position - 0.5) : kFaderKneeDb + amplitudeToDb(position / kFaderKnee);
    return std::max(static_cast<float>(db), kSilentDb);
}

double dbToFader(float db) {
    return db >= kFaderKneeDb ? db / kFaderSpanDb + 0.5 : kFaderKnee * linearGain(db) / dbToAmplitude(kFaderKneeDb);
}

}  // namespace bandsplit
