#include "engine/analysis/linear_analyzers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

LinearAnalyzer::LinearAnalyzer(const LinearSpec& spec, std::size_t reach)
    : reach_(reach), delay_(spec.alignment == Alignment::centre ? reach / 2 : 0) {
    if (spec.size < 16 || !std::has_single_bit(spec.size)) {
        throw std::invalid_argument("the size must be a power of two, 16 or more");
    }
    const double spacingHz = spec.rateHz / static_cast<double>(spec.size);
    const auto nearestBin = [&](double hz) {
        return static_cast<std::size_t>(std::lround(std::clamp(hz, 0.0, spec.rateHz / 2) / spacingHz));
    };
    firstBin_ = nearestBin(spec.lowestHz);
    for (std::size_t bin = firstBin_; bin <= nearestBin(spec.highestHz) && bin < spec.size / 2; ++bin) {
        frequenciesHz_.push_back(static_cast<double>(bin) * spacingHz);
    }
    if (frequenciesHz_.empty()) throw std::invalid_argument("no bin lies between the lowest and the highest frequency");
}

void LinearAnalyzer::writePowers(const Complex* bins, std::span<float> powers) const {
    // Every bin but the one at 0 Hz holds the positive-frequency half of a sine.
    for (std::size_t k = 0; k < powers.size(); ++k) powers[k] = 4 * std::norm(bins[firstBin_ + k]);
    if (firstBin_ == 0) powers[0] /= 4;
}

// One sample short of the FFT, so that the window has a middle.
FftAnalyzer::FftAnalyzer(const LinearSpec& spec, const Window& window)
    : LinearAnalyzer(spec, spec.size - 1),
      fft_(spec.size),
      window_(makeWindow(window, reach())),
      history_(reach()),
      frame_(spec.size),
      spectrum_(fft_.bins()) {
    const double sum = std::accumulate(window_.begin(), window_.end(), 0.0);
    for (float& value : window_) value = static_cast<float>(value / sum);
}

void FftAnalyzer::read(std::span<float> powers) {
    kernels::multiply(frame_.data(), history_.latest(reach()).data(), window_.data(), reach());
    fft_.forward(frame_.data(), spectrum_.data());
    writePowers(spectrum_.data(), powers);
}

FilterBankAnalyzer::FilterBankAnalyzer(const LinearSpec& spec)
    : LinearAnalyzer(spec, 2 * FastFilterBank::delayOfSize(spec.size) + 1),
      bank_(spec.size, 0, spec.size / 2),
      channels_(spec.size / 2) {}

void FilterBankAnalyzer::read(std::span<float> powers) {
    bank_.read(channels_);
    writePowers(channels_.data(), powers);
}

}  // namespace bandsplit
