#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "engine/dsp/history.hpp"

namespace bandsplit {

/// Moorer and Berger's frequency-sampling realization (section 4.3): a comb feeds one coupled-form resonator for each
/// multiple of rate / taps, and any symmetric filter of that length is a weighted sum of them. One signal.
class ResonatorBank {
public:
    /// `taps` is odd.
    explicit ResonatorBank(std::size_t taps);

    /// The weights that give this symmetric filter. Allocates.
    static std::vector<float> weightsFor(std::span<const float> filter);

    /// Writes input.size() samples for each set of weights, taps / 2 late. Does not allocate.
    void process(std::span<const float> input, std::span<const std::vector<float>> weights,
                 std::span<float* const> outputs);

private:
    static constexpr std::size_t kRun = 256;   // samples at a time
    static constexpr std::size_t kGroup = 16;  // resonators that run side by side

    struct Group {
        std::array<double, kGroup> y{}, w{};                  // the state, named as in equation 18
        std::array<double, kGroup> cosine{}, sine{};          // times the damping r
        std::array<double, kGroup> backCosine{}, backSine{};  // turn the phase back by the filter's delay
    };

    void resonate(Group& group, std::size_t count);

    std::size_t taps_;
    History history_;
    std::vector<Group> groups_;
    std::array<double, kRun> combed_{};
    AlignedBuffer<float> channels_;  // [resonator * kRun + sample]
    AlignedBuffer<float> groupSum_;
};

}  // namespace bandsplit
