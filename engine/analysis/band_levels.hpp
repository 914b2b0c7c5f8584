#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "engine/analysis/linear_analyzers.hpp"
#include "engine/bank/band_shapes.hpp"

namespace bandsplit {

/// The power of each band's signal without running its filter: a Hann-windowed power spectrum, weighted by the band's
/// response squared.
class BandLevels {
public:
    BandLevels(std::size_t windowSamples, double rateHz, std::size_t channels);

    /// A power of two that lasts about 0.17 s, or up to 0.7 s for filters that long, whose bands may be as narrow.
    static std::size_t windowSamplesFor(const BankSpec& spec);
    std::size_t windowSamples() const { return 2 * spectrum_.size(); }

    void push(std::span<const std::vector<float>> channels);
    /// Each band's power in its loudest channel; a full-scale sine has 1.
    std::vector<float> powers(const BankSpec& spec);

private:
    struct Weights {
        std::size_t firstBin;
        std::vector<float> values;
    };

    void weigh(const BankSpec& spec);

    std::vector<FftAnalyzer> channels_;
    std::vector<float> spectrum_;
    std::optional<BankSpec> weighed_;
    std::vector<Weights> weights_;
};

}  // namespace bandsplit
