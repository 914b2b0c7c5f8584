#include "engine/analysis/live_spectrum.hpp"

#include <algorithm>

#include "engine/analysis/bounded_q.hpp"
#include "engine/analysis/constant_q.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

constexpr double kLiveHighestHz = 20000;

/// Quarter tones from A0, with their full Q from 100 Hz up. Hann's side lobes fall away, which Hamming's do not.
ConstantQSpec liveConstantQSpec(double rateHz) {
    return {.rateHz = rateHz,
            .highestHz = kLiveHighestHz,
            .window = {Window::Kind::hann, 0},
            .minval = 0.0003,
            .alignment = Alignment::end,
            .longestSeconds = 0.34};
}

/// The lowest band has channels of 5 to 6 Hz at the usual rates, as in the paper's examples.
BoundedQSpec liveBoundedQSpec(double rateHz) {
    return {.rateHz = rateHz, .highestHz = kLiveHighestHz, .alignment = Alignment::end, .longestSeconds = 4};
}

AnalyzerGroup liveAnalyzers(AnalysisMethod method, double rateHz, std::size_t sides) {
    if (method == AnalysisMethod::cqt) return {ConstantQ(liveConstantQSpec(rateHz)), sides};
    return {BoundedQ(liveBoundedQSpec(rateHz)), sides};
}

}  // namespace

LiveSpectrum::LiveSpectrum(AnalysisMethod method, double rateHz, std::size_t channels)
    : sides_(liveAnalyzers(method, rateHz, std::min<std::size_t>(channels, 2))),
      hop_(static_cast<std::size_t>(rateHz / kFramesPerSecond)),
      untilFrame_(hop_),
      frames_(kFramesAveraged, std::vector<float>(sides_[0].frequenciesHz().size())),
      mix_(hop_) {}

std::vector<double> LiveSpectrum::frequenciesHz(AnalysisMethod method, double rateHz) {
    return method == AnalysisMethod::cqt ? constantQFrequenciesHz(liveConstantQSpec(rateHz))
                                         : boundedQFrequenciesHz(liveBoundedQSpec(rateHz));
}

double LiveSpectrum::settlingSeconds(AnalysisMethod method) { return method == AnalysisMethod::cqt ? 0.45 : 2.5; }

void LiveSpectrum::push(std::span<const std::vector<float>> channels) {
    const std::size_t samples = channels.front().size();
    for (std::size_t done = 0; done < samples;) {
        const std::size_t count = std::min(samples - done, untilFrame_);
        for (std::size_t side = 0; side < sides_.channels(); ++side) {
            const std::size_t mixed = (channels.size() + 1 - side) / 2;
            std::ranges::fill(mix_, 0);
            for (std::size_t c = side; c < channels.size(); c += 2) {
                kernels::addScaled(mix_.data(), &channels[c][done], 1 / static_cast<float>(mixed), count);
            }
            sides_[side].push({mix_.data(), count});
        }
        done += count;
        untilFrame_ -= count;
        if (untilFrame_ > 0) return;
        untilFrame_ = hop_;
        if (samples - done >= kFramesAveraged * hop_) continue;
        std::ranges::copy(sides_.readMeanPowers(), frames_[oldestFrame_].begin());
        oldestFrame_ = (oldestFrame_ + 1) % kFramesAveraged;
    }
}

std::vector<float> LiveSpectrum::powers() const {
    std::vector<float> mean(frames_.front().size());
    for (const auto& frame : frames_)
        kernels::addScaled(mean.data(), frame.data(), 1.0F / kFramesAveraged, mean.size());
    return mean;
}

}  // namespace bandsplit
