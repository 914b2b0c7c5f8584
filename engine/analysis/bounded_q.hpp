#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "engine/analysis/analyzer.hpp"
#include "engine/analysis/fast_filter_bank.hpp"
#include "engine/dsp/history.hpp"

namespace bandsplit {

struct BoundedQSpec {
    double rateHz = 48000;
    /// A power of two, 2 or more.
    int channelsPerOctave = 32;
    /// The first channel is the one that holds this frequency, and the last the one that holds the next.
    double lowestHz = 27.5;
    double highestHz = std::numeric_limits<double>::infinity();
    Alignment alignment = Alignment::centre;
    /// An octave whose filters would be longer than this is not split off: the one above it reaches down to 0 Hz.
    double longestSeconds = std::numeric_limits<double>::infinity();
};

/// The channels that a bank with this spec has. Cheap.
std::vector<double> boundedQFrequenciesHz(const BoundedQSpec& spec);

/// The bounded-Q fast filter bank of Diniz and others: octaves counted down from Nyquist, each cut into equal channels
/// by a fast filter bank that runs at half the rate of the one above. It differs from the paper in two ways:
/// - The decimator is a linear-phase half-band filter, so plain delays line the octaves up in time.
/// - Channels are centred half a channel up, so that an octave's last one ends where the next octave's first begins.
class BoundedQ final : public Analyzer {
public:
    /// Throws std::invalid_argument if there is no channel or the filters would be too long.
    explicit BoundedQ(const BoundedQSpec& spec);

    /// Complex multiplications for each input sample, decimators included, when every sample of every octave is read.
    double multiplicationsPerSample() const;

    std::unique_ptr<Analyzer> clone() const override { return std::make_unique<BoundedQ>(*this); }
    const std::vector<double>& frequenciesHz() const override { return frequenciesHz_; }
    std::size_t reach() const override { return reach_; }
    std::size_t delay() const override { return delay_; }
    void push(std::span<const float> samples) override;
    void read(std::span<float> powers) override;

    static constexpr std::size_t kLongestFilter = 1 << 23;

private:
    struct Octave {
        std::size_t halvings;  // it runs at the input's rate / 2^halvings
        std::size_t wait;      // samples at that rate by which it is held back for the slowest octave
        std::size_t firstKept;
        std::size_t kept;
        FastFilterBank bank;
    };

    std::vector<double> frequenciesHz_;
    std::size_t reach_ = 0;
    std::size_t delay_ = 0;
    std::vector<Octave> octaves_;  // falling
    std::vector<History> rates_;   // the input, halved in rate again and again
    std::vector<float> halved_;
    std::vector<Complex> channels_;
};

}  // namespace bandsplit
