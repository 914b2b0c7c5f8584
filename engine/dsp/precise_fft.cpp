#include "engine/dsp/precise_fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <mutex>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/fft.hpp"

namespace bandsplit {
namespace {

std::mutex precisePlannerMutex;  // FFTW's planner is not thread-safe

fftw_plan makePrecisePlan(AlignedBuffer<PreciseComplex>& from, AlignedBuffer<PreciseComplex>& to) {
    const std::lock_guard lock(precisePlannerMutex);
    return fftw_plan_dft_1d(static_cast<int>(from.size()), reinterpret_cast<fftw_complex*>(from.data()),
                            reinterpret_cast<fftw_complex*>(to.data()), FFTW_FORWARD,
                            FFTW_ESTIMATE | FFTW_NO_BUFFERING);
}

void destroyPrecisePlan(fftw_plan plan) {
    const std::lock_guard lock(precisePlannerMutex);
    fftw_destroy_plan(plan);
}

void conjugateAll(std::span<PreciseComplex> values) {
    for (PreciseComplex& value : values) value = std::conj(value);
}

}  // namespace

PreciseFft::PreciseFft(std::size_t size)
    : size_(size),
      values_(std::has_single_bit(size) ? size : fastFftSize(2 * size - 1)),
      result_(values_.size()),
      plan_(makePrecisePlan(values_, result_), destroyPrecisePlan) {
    const std::size_t padded = values_.size();
    if (padded == size) return;
    for (std::size_t n = 0; n < size; ++n) {
        chirp_.push_back(std::polar(1.0, -kPi * static_cast<double>(n * n % (2 * size)) / static_cast<double>(size)));
        values_[n] = values_[(padded - n) % padded] = std::conj(chirp_[n]) / static_cast<double>(padded);
    }
    transformPadded();
    chirpSpectrum_ = values_;
}

// As n k = (n^2 + k^2 - (k - n)^2) / 2: multiply by the chirp, convolve with its conjugate, and multiply by it again.
void PreciseFft::forward() {
    if (chirp_.empty()) return transformPadded();
    for (std::size_t n = 0; n < values_.size(); ++n) values_[n] = n < size_ ? values_[n] * chirp_[n] : 0;
    transformPadded();
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] = std::conj(values_[k] * chirpSpectrum_[k]);
    transformPadded();
    for (std::size_t k = 0; k < size_; ++k) values_[k] = std::conj(values_[k]) * chirp_[k];
}

void PreciseFft::inverse() {
    conjugateAll(values());
    forward();
    conjugateAll(values());
}

void PreciseFft::transformPadded() {
    fftw_execute(plan_.get());
    std::ranges::copy(result_, values_.begin());
}

}  // namespace bandsplit
