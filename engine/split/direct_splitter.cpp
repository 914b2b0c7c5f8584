#include "engine/split/direct_splitter.hpp"

#include <algorithm>

#include "engine/bank/bank.hpp"
#include "engine/dsp/fir_kernels.hpp"

namespace bandsplit {

DirectSplitter::DirectSplitter(SplitPlan plan, std::size_t channels)
    : plan_(std::move(plan)),
      slope_(frameSlope(plan_.frame, plan_.fftSize)),
      filters_(2 * plan_.streams.size(), {0}),
      fadingSamples_(plan_.streams.size() * plan_.fftSize),
      outputs_(filters_.size()) {
    if (plan_.method == SplitMethod::fir) {
        histories_.assign(channels, History(plan_.taps + plan_.fftSize));
    } else {
        resonators_.assign(channels, ResonatorBank(plan_.taps));
    }
    for (std::size_t b = 0; b < plan_.streams.size(); ++b) {
        outputs_[plan_.streams.size() + b] = &fadingSamples_[b * plan_.fftSize];
    }
}

std::ptrdiff_t DirectSplitter::tuningPoint() const {
    const std::size_t inStep = plan_.frame == FrameShape::rectangle ? plan_.fftSize / 2 : plan_.fftSize;
    return static_cast<std::ptrdiff_t>(inStep) - static_cast<std::ptrdiff_t>(timing().latency);
}

void DirectSplitter::tune(const BankSpec& spec, std::span<const float> gains) {
    checkPlanHasRoom(plan_, spec);
    const Bank bank(spec, edges_);
    const std::size_t streams = plan_.streams.size();
    for (std::size_t b = 0; b < streams; ++b) {
        if (!fading_) std::swap(filters_[b], filters_[streams + b]);
        filters_[b] = {0};
        if (b >= bank.bands() || gains[b] == 0) continue;
        std::vector<float> taps = bank.bandImpulseResponse(b);
        for (float& tap : taps) tap *= gains[b];
        const std::span<const float> half = std::span(taps).subspan(bank.delay(), bank.shapes().bandHalfTaps(b) + 1);
        filters_[b] = resonators_.empty() ? std::vector(half.begin(), half.end()) : ResonatorBank::weightsFor(taps);
    }
    fading_ = started_;
}

void DirectSplitter::step(Channels input, std::span<const Channels> bands) {
    for (std::size_t c = 0; c < input.size(); ++c) {
        for (std::size_t b = 0; b < bands.size(); ++b) outputs_[b] = bands[b][c];
        filter(c, {input[c], plan_.fftSize});
        for (std::size_t b = 0; fading_ && b < bands.size(); ++b) {
            const float* old = outputs_[bands.size() + b];
            for (std::size_t i = 0; i < plan_.fftSize; ++i)
                outputs_[b][i] = old[i] + slope_[i] * (outputs_[b][i] - old[i]);
        }
    }
    fading_ = false;
    started_ = true;
}

void DirectSplitter::filter(std::size_t channel, std::span<const float> input) {
    const auto filters = std::span(filters_).first(fading_ ? filters_.size() : plan_.streams.size());
    if (!resonators_.empty()) return resonators_[channel].process(input, filters, outputs_);
    histories_[channel].push(input);
    const float* centres = histories_[channel].latest(input.size() + plan_.taps - 1).data() + plan_.taps / 2;
    for (std::size_t b = 0; b < filters.size(); ++b) {
        kernels::filterSymmetrically(outputs_[b], centres, filters[b], input.size());
    }
}

}  // namespace bandsplit
