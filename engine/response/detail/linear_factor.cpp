#include "engine/response/detail/linear_factor.hpp"

#include <algorithm>

#include "engine/dsp/slope.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

/// A window that is flat for longer blurs a filter less, and one that ends more gently leaves less ripple.
constexpr double kFlatShareOfTaper = 0.8;

}  // namespace

LinearFactor::Basis::Basis(std::size_t length, double rate)
    : taps(length), rateHz(rate), fft(Crossover::fftSize(length)), grid(fft.size(), length, rate) {
    const std::size_t count = taps / 2 + 1;
    for (std::size_t n = 0; n < count; ++n) {
        const double left = 1 - static_cast<double>(n) / static_cast<double>(count);
        taper.push_back(
            static_cast<float>(hannSlope(left / (1 - kFlatShareOfTaper)) / static_cast<double>(fft.size())));
    }
}

LinearFactor::LinearFactor(std::shared_ptr<const Basis> basis, const ChannelResponse& response)
    : basis_(std::move(basis)), magnitudes_(basis_->grid.powersOf(response, false)) {
    for (float& value : magnitudes_) value = std::sqrt(value);
}

std::size_t LinearFactor::applyTo(float* halfFilter, std::size_t reach, Crossover::Scratch& scratch) const {
    if (reach == 0 && halfFilter[0] == 0) return 0;
    // The real part of the transform of one side, taken twice, is the transform of both.
    kernels::scale(scratch.samples.data(), halfFilter, 2, reach + 1);
    scratch.samples[0] = halfFilter[0];
    std::fill(scratch.samples.begin() + reach + 1, scratch.samples.end(), 0.0F);
    basis_->fft.forward(scratch.samples.data(), scratch.spectrum.data());
    for (std::size_t bin = 0; bin < magnitudes_.size(); ++bin)
        scratch.spectrum[bin] = scratch.spectrum[bin].real() * magnitudes_[bin];
    basis_->fft.inverse(scratch.spectrum.data(), scratch.samples.data());
    kernels::multiply(halfFilter, scratch.samples.data(), basis_->taper.data(), basis_->taper.size());
    return basis_->taps / 2;
}

}  // namespace bandsplit
