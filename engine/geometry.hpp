#pragma once

#include <cstddef>

#include "engine/bank/band_shapes.hpp"
#include "engine/stream_format.hpp"

namespace bandsplit {

struct Settings;

/// The sizes that are fixed while the latency is, in samples at the stream's rate.
struct Geometry {
    Geometry(const Settings& settings, const StreamFormat& stream);

    StreamFormat format;
    std::size_t taps;  // odd
    std::size_t hop;
    std::size_t lookahead;

    std::size_t latency() const { return taps / 2 + hop + lookahead; }
    /// Changes are taken up once in each block: a hop, or a few samples of the direct form.
    std::size_t block() const { return hop == 1 ? 32 : hop; }
    bool operator==(const Geometry&) const = default;
};

BankSpec bankSpec(const Settings& settings, double rateHz);

}  // namespace bandsplit
