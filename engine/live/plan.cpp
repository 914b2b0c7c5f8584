#include "engine/live/plan.hpp"

#include <algorithm>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

/// What is left without the values. A setting that is added later counts as structure, which is slower but right.
GateSettings structureOf(GateSettings gate) {
    const GateSettings defaults;
    if (!gate.enable) {
        const bool listen = gate.listen;
        gate = defaults;
        gate.listen = listen;
    }
    for (const auto value : {&GateSettings::sharpness, &GateSettings::floorDb, &GateSettings::attackMs,
                             &GateSettings::releaseMs, &GateSettings::multiple}) {
        gate.*value = defaults.*value;
    }
    gate.learning = false;
    return gate;
}

CompressorSettings structureOf(CompressorSettings compressor) {
    compressor.kneeDb = CompressorSettings().kneeDb;
    return compressor.enable ? compressor : CompressorSettings();
}

}  // namespace

void Plan::outputGains(std::size_t output, std::span<const float> gate, std::span<float> result) const {
    const std::size_t bands = gains.size();
    if (output == 0 && settings->bypass) {
        std::fill_n(result.begin(), bands, settings->masterMute ? 0.0F : 1.0F);
        return;
    }
    if (settings->gate.listen) {
        for (std::size_t band = 0; band < bands; ++band)
            result[band] = gate.empty() ? 0 : gains[band] * (1 - gate[band]);
    } else if (gate.empty()) {
        std::copy(gains.begin(), gains.end(), result.begin());
    } else {
        kernels::multiply(result.data(), gains.data(), gate.data(), bands);
    }
    keepBandsOf(output, result.first(bands));
}

void Plan::keepBandsOf(std::size_t output, std::span<float> bandGains) const {
    if (listensToNoGate()) std::ranges::fill(bandGains, 0.0F);
    if (output == 0 || crossover) return;
    for (std::size_t band = 0; band < bandGains.size(); ++band)
        bandGains[band] = splitOf[band] == output ? bandGains[band] : 0;
}

bool Plan::hasDynamicsOf(const Plan& other) const {
    return bank == other.bank && structureOf(settings->gate) == structureOf(other.settings->gate) &&
           structureOf(settings->compressor) == structureOf(other.settings->compressor);
}

bool Plan::hasStructureOf(const Plan& other) const {
    const RigSettings& rig = settings->rig;
    const RigSettings& otherRig = other.settings->rig;
    const bool hasSameSplits =
        designedGains.empty()
            ? crossover == other.crossover && (crossover || splitOf == other.splitOf)
            : rig.crossoverEdgesHz == otherRig.crossoverEdgesHz && rig.crossoverSlope == otherRig.crossoverSlope;
    return hasDynamicsOf(other) && hasSameSplits && fractions == other.fractions && shaping == other.shaping &&
           designedGains == other.designedGains;
}

bool Plan::soundsLike(const Plan& other) const {
    const Settings& a = *settings;
    const Settings& b = *other.settings;
    // The gains include mute, solo and the master gain. The master mute also silences the bypass, so it counts too.
    if (!hasStructureOf(other) || gains != other.gains || a.bypass != b.bypass || a.rig != b.rig ||
        a.masterMute != b.masterMute)
        return false;
    return !a.hasDynamics() || (a.gate == b.gate && a.compressor == b.compressor && a.bands == b.bands);
}

}  // namespace bandsplit
