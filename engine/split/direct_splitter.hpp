#pragma once

#include <vector>

#include "engine/bank/edge_cache.hpp"
#include "engine/split/resonator_bank.hpp"
#include "engine/split/splitter.hpp"

namespace bandsplit {

/// The methods that work sample by sample: the symmetric FIR filter and the resonators. After a new tuning, one step
/// runs the old filters too and cross-fades.
class DirectSplitter final : public Splitter {
public:
    DirectSplitter(SplitPlan plan, std::size_t channels);

    StepTiming timing() const override { return {plan_.fftSize, plan_.taps / 2}; }
    std::ptrdiff_t tuningPoint() const override;
    void tune(const BankSpec& spec, std::span<const float> gains) override;
    void step(Channels input, std::span<const Channels> bands) override;

private:
    void filter(std::size_t channel, std::span<const float> input);

    SplitPlan plan_;
    EdgeCache edges_;
    AlignedBuffer<float> slope_;
    std::vector<History> histories_;         // fir
    std::vector<ResonatorBank> resonators_;  // or these
    /// Half filters or weights: one for each stream, then those that fade out.
    std::vector<std::vector<float>> filters_;
    bool fading_ = false;
    bool started_ = false;
    AlignedBuffer<float> fadingSamples_;
    std::vector<float*> outputs_;  // one for each of filters_
};

}  // namespace bandsplit
