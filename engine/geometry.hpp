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
    /// How much of the newest input the gate does without: 0, or a hop if it works one hop ahead of the sound.
    std::size_t gateLag = 0;
    std::size_t limiterLatency = 0;  // 0 while it is off

    /// Up to where gains and fades act. The limiter comes after that.
    std::size_t filterLatency() const { return taps / 2 + hop + lookahead; }
    std::size_t latency() const { return filterLatency() + limiterLatency; }
    /// A length that is stated at kReferenceRateHz.
    std::size_t atRate(std::size_t frames) const {
        return static_cast<std::size_t>(static_cast<double>(frames) * format.rateHz / kReferenceRateHz + 1);
    }
    /// Changes are taken up once in each block: a hop, or a few samples of the direct form.
    std::size_t block() const { return hop == 1 ? 32 : hop; }
    bool operator==(const Geometry&) const = default;
};

BankSpec bankSpec(const Settings& settings, double rateHz);

}  // namespace bandsplit
