#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/dynamics/gate_design.hpp"

namespace bandsplit {

/// The expander's detector for one channel: the power in each band, hop after hop. Only the constructors allocate.
class BandPowers {
public:
    /// What the detectors of an engine share.
    struct Workspace {
        Workspace(const DetectorTiming& timing, std::size_t channels);

        BandProbe::Scratch scratch;
        std::vector<InputSpectra> tiers;
    };

    /// Reads the slow bands afresh at the next hop.
    void restart() { hasSlowReading_ = false; }
    /// Carries on from a detector that has the same slow bands.
    void takeOver(const BandPowers& other, std::size_t bands);

    /// Moves on by one hop, and raises `powers` to this channel's.
    void raise(const BankProbes& probes, std::span<const History> channels, std::size_t channel, Workspace& work,
               std::span<float> powers);
    /// Whether the next raise() reads the slow bands, if there are any.
    bool readsSlowBandsNext() const { return !hasSlowReading_ || slowHopsLeft_ == 0; }

private:
    // A slow band's reading looks as far ahead as the next is away, and its power moves there in equal steps.
    std::vector<float> slowPowers_ = std::vector<float>(kMaxBands);
    std::vector<float> slowReadings_ = std::vector<float>(kMaxBands);
    std::size_t slowHopsLeft_ = 0;
    bool hasSlowReading_ = false;
};

}  // namespace bandsplit
