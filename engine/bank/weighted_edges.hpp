#pragma once

#include <vector>

#include "engine/bank/band_shapes.hpp"
#include "engine/dsp/aligned_buffer.hpp"

namespace bandsplit {

/// For overlapping bands, "edge" e is the sum of bands 0 to e. Returns each from its centre tap on.
/// They are designed by frequency sampling and then windowed. With one tap for each channel and its mirror image, and
/// no window, these are Moorer and Berger's filters exactly.
std::vector<AlignedBuffer<float>> designWeightedEdges(const BankSpec& spec);

}  // namespace bandsplit
