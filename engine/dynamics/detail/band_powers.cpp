#include "engine/dynamics/detail/band_powers.hpp"

#include <algorithm>

namespace bandsplit {

BandPowers::Workspace::Workspace(const DetectorTiming& timing, std::size_t channels) : scratch(timing) {
    for (const InputFrame frame : timing.tiers) tiers.emplace_back(frame, channels);
}

void BandPowers::takeOver(const BandPowers& other, std::size_t bands) {
    std::copy_n(other.slowPowers_.begin(), bands, slowPowers_.begin());
    std::copy_n(other.slowReadings_.begin(), bands, slowReadings_.begin());
    slowHopsLeft_ = other.slowHopsLeft_;
    hasSlowReading_ = other.hasSlowReading_;
}

void BandPowers::raise(const BankProbes& probes, std::span<const History> channels, std::size_t channel,
                       Workspace& work, std::span<float> powers) {
    const auto read = [&](std::size_t band) {
        float power = 0;
        for (const BandProbe& probe : *probes.bands[band])
            power = std::max(power, probe.power(work.tiers[probe.tier()].of(channels, channel), work.scratch));
        return power;
    };
    const bool readsSlowBands = readsSlowBandsNext();
    // The channels take turns, which spreads the work.
    if (readsSlowBands) slowHopsLeft_ = hasSlowReading_ ? probes.slowHops : 1 + channel % probes.slowHops;
    for (std::size_t band = 0; band < powers.size(); ++band) {
        if (!probes.isSlow[band]) {
            powers[band] = std::max(powers[band], read(band));
            continue;
        }
        if (readsSlowBands) slowReadings_[band] = read(band);
        if (!hasSlowReading_) slowPowers_[band] = slowReadings_[band];
        slowPowers_[band] += (slowReadings_[band] - slowPowers_[band]) / static_cast<float>(slowHopsLeft_);
        powers[band] = std::max(powers[band], slowPowers_[band]);
    }
    --slowHopsLeft_;
    hasSlowReading_ = true;
}

}  // namespace bandsplit
