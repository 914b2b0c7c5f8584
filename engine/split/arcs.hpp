#pragma once

#include <cstddef>
#include <vector>

#include "engine/bank/band_shapes.hpp"

namespace bandsplit {

/// One end of an arc. With no taps it is no edge at all, as in a layout of one band.
struct ArcEdge {
    double hz = 0;
    std::size_t halfTaps = 0;
};

/// A band's pass-band on the circle of frequencies, where the rate is 0 Hz again.
struct Arc {
    ArcEdge low;
    ArcEdge high;
    /// The band of the layout, from 0, whose gain it takes.
    std::size_t band = 0;
    /// It lies evenly about 0 Hz or Nyquist, so a real signal stays real in it.
    bool isOwnMirror = false;
};

/// For a real signal: one arc for each band below Nyquist. The first lies about 0 Hz and the last about Nyquist, which
/// are Smith's residual bands; the mirror images of the others are implied.
///
/// For a complex signal: the same, followed by those mirror images in the same order. But free edges that go on past
/// Nyquist divide the whole circle, as in Smith's examples, and the first arc is what is left about 0 Hz.
std::vector<Arc> arcsOf(const BandShapes& shapes, bool complexSignal);

}  // namespace bandsplit
