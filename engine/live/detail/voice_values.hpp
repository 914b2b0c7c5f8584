#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "engine/dynamics/gate_values.hpp"
#include "engine/live/detail/value_change.hpp"

namespace bandsplit {

/// The band gains and the numbers of the gate and the compressor of one voice, as they move. Only the constructor
/// allocates.
class VoiceValues {
public:
    VoiceValues(std::size_t bands, bool hasCompressor) : bands_(bands), compression_(hasCompressor ? bands : 0) {}

    /// Takes over the moves of `other`, or of none if that is null. Bands that it does not share start at rest.
    void start(const ValueChange& change, const VoiceValues* other);
    /// `isGating`: whether the numbers of the dynamics can be heard.
    void apply(const ValueChange& change, bool isGating);

    std::size_t bands() const { return bands_.size(); }
    /// False once a plan has had another number of bands. Its bands then finish their moves, and take no more.
    bool followsBands() const { return followsBands_; }
    const GainWithMute& gain(std::size_t band) const { return bands_[band].gain; }
    /// Rises with each change of any gain, and gainRevision(band) is what it was at that band's last.
    std::uint64_t gainRevision() const { return gainRevision_; }
    std::uint64_t gainRevision(std::size_t band) const { return bands_[band].gainRevision; }

    /// All numbers of the dynamics are constant from this frame on.
    Frame gateRestsFrom() const { return gateRestsFrom_; }
    void readGate(Frame frame, GateValues& values) const;

private:
    static constexpr std::array kGateKinds{ValueKind::gateFloor,   ValueKind::gateSharpness, ValueKind::gateAttack,
                                           ValueKind::gateRelease, ValueKind::gateMultiple,  ValueKind::compressorKnee};
    static constexpr std::array kCompressionKinds{ValueKind::compressorThreshold, ValueKind::compressorRatio,
                                                  ValueKind::compressorRange, ValueKind::compressorAttack,
                                                  ValueKind::compressorRelease};

    struct Band {
        GainWithMute gain;
        MovingValue thresholdDb;
        MovingValue gated;
        std::uint64_t gainRevision = 0;
    };

    void startBands(const ValueChange& change);
    void startCompression(const ValueChange& change);
    void applyToBands(const ValueChange& change, const ValueChange& gateChange);
    void noteGateMove(const MovingValue& value, const Block& block);

    std::vector<Band> bands_;
    std::vector<std::array<MovingValue, kCompressionKinds.size()>> compression_;  // for each band, or none
    std::array<MovingValue, kGateKinds.size()> gate_;
    std::uint64_t gainRevision_ = 0;
    Frame gateRestsFrom_ = 0;
    bool followsBands_ = true;
};

}  // namespace bandsplit
