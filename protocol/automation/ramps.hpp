#pragma once

#include <vector>

#include "protocol/parameters/parameter.hpp"

namespace bandsplit {

/// The numbers that are moving.
class Ramps {
public:
    struct Ramp {
        Target target;
        double from = 0;
        double to = 0;
        Frame start = 0;
        Frame end = 0;
        bool smooth = false;
        bool scripted = false;
        /// The value last written, by which a set from elsewhere is noticed.
        double last = 0;
    };

    bool empty() const { return ramps_.empty(); }
    Frame firstStart() const;
    Frame lastEnd() const;

    /// They replace the ramps of the same numbers. Throws std::invalid_argument if too many edges would move.
    void add(const std::vector<Ramp>& ramps);
    /// Ends the ramps of these targets, and those whose value something else has changed.
    void yieldTo(const std::vector<Target>& targets, Subject<const Settings> subject);
    /// For a new number of bands.
    void dropBandRamps();
    void dropScripted();

    /// Where the straight piece that starts at `start` should end: on the grid of blocks, and soon enough that no gain
    /// moves by more than a third of a dB within it. That keeps the ripple near -86 dBc.
    Frame pieceEnd(Frame start, const Geometry& geometry) const;
    /// Writes every value as it is at `frame`, and drops the ramps that are then over.
    void moveTo(Frame frame, Subject<Settings> subject);

private:
    std::vector<Ramp> ramps_;
};

/// The present value of a target that can be ramped.
double numberAt(const Target& target, Subject<const Settings> subject);

}  // namespace bandsplit
