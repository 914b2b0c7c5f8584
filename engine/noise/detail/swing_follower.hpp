#pragma once

#include <span>

#include "engine/noise/detail/zone_map.hpp"

namespace bandsplit {

/// How loud the noise is in each zone just now, against its mean. A Kalman filter follows the logarithms of the
/// levels. Its prior is the noise's swing, so a zone that the programme covers is inferred from the zones that move
/// with it. The swing itself is learned further in pauses. Only the constructor allocates.
class SwingFollower {
public:
    explicit SwingFollower(const CellGrid& grid);

    /// With null, the swing is not known yet.
    void restart(const NoiseSwing* swing);
    /// `snrs` are the cells' powers over the noise's mean. `presence` is how likely more than noise was in each.
    void hear(std::span<const float> snrs, std::span<const float> presence);

    /// For each cell, the noise's power of late over its mean.
    void levels(std::span<float> cellLevels) const;
    /// In nepers of power: the standard deviation of each zone's level, and how far it has swung just now.
    const ZoneValues& spreads() const { return spreads_; }
    const ZoneValues& swings() const { return swing_; }

private:
    void predict();
    void correct(std::size_t zone, float level, float trust);
    void learn(const ZoneValues& levels, const ZoneValues& presences);

    ZoneMap map_;
    /// The share of the way that each average goes in a frame.
    struct Shares {
        float swing, rise, fall, learning;
    } shares_;

    // All of natural logarithms of power.
    ZoneValues drift_{};     // the slow part of the level
    ZoneValues swing_{};     // the quick part
    ZoneMatrix doubt_{};     // the covariance of the error of `swing_`
    ZoneMatrix observed_{};  // the covariance of the levels, with what chance adds
    ZoneValues spreads_{};   // the standard deviations without it
    float framesLearned_ = 0;
};

}  // namespace bandsplit
