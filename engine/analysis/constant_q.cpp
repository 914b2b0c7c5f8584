#include "engine/analysis/constant_q.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "engine/dsp/analysis_kernels.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

/// 256 MB. Only a minval near 0 keeps that many.
constexpr std::size_t kMaxKernelCoefficients = std::size_t{1} << 25U;

std::vector<std::size_t> temporalKernelLengths(const ConstantQSpec& spec, const std::vector<double>& frequenciesHz) {
    const double q = 1 / (std::exp2(1.0 / spec.binsPerOctave) - 1);
    const double longest = std::min(q / spec.lowestHz, spec.longestSeconds) * spec.rateHz;
    if (longest > ConstantQ::kLongestKernel) {
        throw std::invalid_argument(std::to_string(spec.binsPerOctave) + " bins per octave from " +
                                    numberText(spec.lowestHz) + " Hz need a window of " +
                                    std::to_string(std::llround(longest)) + " samples, and the limit is " +
                                    std::to_string(ConstantQ::kLongestKernel) +
                                    ": take fewer bins, a higher lowest frequency or a cap on the window");
    }
    std::vector<std::size_t> lengths;
    for (const double hz : frequenciesHz) {
        const double clearOfImage = mainLobeBins(spec.window) / (spec.rateHz - 2 * hz);
        const double length = std::min(std::max(q / hz, clearOfImage) * spec.rateHz, longest);
        lengths.push_back(std::max<std::size_t>(3, static_cast<std::size_t>(length) | 1U));
    }
    return lengths;
}

/// Fills `frame` with the temporal kernel of equation 4, whose middle is at `middle`.
void writeTemporalKernel(AlignedBuffer<Complex>& frame, std::size_t middle, const std::vector<float>& window,
                         double radians) {
    std::ranges::fill(frame, Complex());
    const std::size_t half = window.size() / 2;
    const std::complex<double> step = std::polar(1.0, radians);
    std::complex<double> phasor = 2 / std::accumulate(window.begin(), window.end(), 0.0);
    for (std::size_t n = 0; n <= half; ++n, phasor *= step) {
        frame[middle + n] = Complex(phasor) * window[half + n];
        frame[middle - n] = std::conj(frame[middle + n]);
    }
}

}  // namespace

struct ConstantQ::Kernels {
    /// What is kept of one spectral kernel: from the first to the last value that reaches the threshold.
    struct Run {
        std::ptrdiff_t firstBin;
        std::size_t count;
    };

    Kernels(const ConstantQSpec& spec, const std::function<void()>& onKernel);
    void keepAboveThreshold(const AlignedBuffer<Complex>& kernel, std::ptrdiff_t centreBin, double minval);

    std::vector<double> frequenciesHz;
    std::vector<std::size_t> lengths;
    std::size_t fftSize = 0;
    std::size_t delay = 0;
    std::vector<Run> runs;
    std::vector<Complex> coefficients;  // conj(K) / N of equation 5, one run after another
    std::size_t binsBelowZero = 0;
    std::size_t binsAboveNyquist = 0;
    double droppedShare = 0;
    double droppedPower = 0;
    double allPower = 0;
};

ConstantQ::Kernels::Kernels(const ConstantQSpec& spec, const std::function<void()>& onKernel)
    : frequenciesHz(constantQFrequenciesHz(spec)), lengths(temporalKernelLengths(spec, frequenciesHz)) {
    if (frequenciesHz.empty()) throw std::invalid_argument("no bin lies between the lowest and the highest frequency");
    const bool centred = spec.alignment == Alignment::centre;
    fftSize = fastFftSize(lengths.front());
    delay = centred ? lengths.front() / 2 : 0;

    const ComplexFft fft(fftSize);
    AlignedBuffer<Complex> temporal(fftSize);
    AlignedBuffer<Complex> spectral(fftSize);
    std::vector<float> window;
    for (std::size_t k = 0; k < lengths.size(); ++k) {
        if (window.size() != lengths[k]) window = makeWindow(spec.window, lengths[k]);
        const double turns = frequenciesHz[k] / spec.rateHz;
        writeTemporalKernel(temporal, fftSize - 1 - (centred ? delay : lengths[k] / 2), window, 2 * kPi * turns);
        fft.forward(temporal.data(), spectral.data());
        keepAboveThreshold(spectral, std::lround(turns * static_cast<double>(fftSize)), spec.minval);
        if (onKernel) onKernel();
    }
    coefficients.shrink_to_fit();
}

void ConstantQ::Kernels::keepAboveThreshold(const AlignedBuffer<Complex>& kernel, std::ptrdiff_t centreBin,
                                            double minval) {
    const auto size = static_cast<std::ptrdiff_t>(fftSize);
    const auto at = [&](std::ptrdiff_t bin) { return kernel[bin < 0 ? bin + size : bin >= size ? bin - size : bin]; };
    // The temporal kernel sums to 2 at its own frequency, and that is the spectral kernel's peak.
    const auto threshold = static_cast<float>(4 * minval * minval);
    double dropped = 0;
    const auto drop = [&](std::ptrdiff_t bin) {
        const float power = std::norm(at(bin));
        if (power >= threshold) return false;
        dropped += std::sqrt(power);
        droppedPower += power;
        allPower += power;
        return true;
    };
    std::ptrdiff_t first = centreBin - size / 2 + 1;
    std::ptrdiff_t last = centreBin + size / 2;
    while (first < centreBin && drop(first)) ++first;
    while (last > centreBin && drop(last)) --last;

    runs.push_back({first, static_cast<std::size_t>(last - first + 1)});
    if (coefficients.size() + runs.back().count > kMaxKernelCoefficients) {
        throw std::invalid_argument("a minval of " + numberText(minval) + " keeps more than " +
                                    std::to_string(kMaxKernelCoefficients) + " coefficients: take a higher one");
    }
    double kept = 0;
    for (std::ptrdiff_t bin = first; bin <= last; ++bin) {
        coefficients.push_back(std::conj(at(bin)) / static_cast<float>(size));
        kept += std::sqrt(std::norm(at(bin)));
        allPower += std::norm(at(bin));
    }
    droppedShare += dropped / (dropped + kept) / static_cast<double>(lengths.size());
    if (first < 0) binsBelowZero = std::max<std::size_t>(binsBelowZero, -first);
    if (last > size / 2) binsAboveNyquist = std::max<std::size_t>(binsAboveNyquist, last - size / 2);
}

std::vector<double> constantQFrequenciesHz(const ConstantQSpec& spec) {
    if (!(spec.lowestHz > 0) || spec.binsPerOctave < 1) {
        throw std::invalid_argument("the lowest frequency and the bins per octave must be above 0");
    }
    std::vector<double> frequenciesHz;
    for (double k = 0;; ++k) {
        const double hz = spec.lowestHz * std::exp2(k / spec.binsPerOctave);
        if (hz > spec.highestHz || 2 * hz >= spec.rateHz) return frequenciesHz;
        frequenciesHz.push_back(hz);
    }
}

ConstantQ::ConstantQ(const ConstantQSpec& spec, const std::function<void()>& onKernel)
    : kernels_(std::make_shared<const Kernels>(spec, onKernel)),
      fft_(kernels_->fftSize),
      history_(reach()),
      frame_(fft_.size()),
      spectrum_(alignedCount<Complex>(kernels_->binsBelowZero) + fft_.bins() + kernels_->binsAboveNyquist),
      bins_(kernels_->runs.size()) {}

std::size_t ConstantQ::kernelLength(std::size_t bin) const { return kernels_->lengths[bin]; }
std::size_t ConstantQ::multiplications() const { return kernels_->coefficients.size(); }
double ConstantQ::droppedShare() const { return kernels_->droppedShare; }
double ConstantQ::noiseErrorDb() const { return powerToDb(kernels_->droppedPower / kernels_->allPower); }
const std::vector<double>& ConstantQ::frequenciesHz() const { return kernels_->frequenciesHz; }
std::size_t ConstantQ::delay() const { return kernels_->delay; }

void ConstantQ::transform(std::span<Complex> bins) {
    std::ranges::copy(history_.latest(reach()), frame_.end() - static_cast<std::ptrdiff_t>(reach()));
    Complex* const zero = spectrum_.data() + alignedCount<Complex>(kernels_->binsBelowZero);
    Complex* const nyquist = zero + fft_.size() / 2;
    fft_.forward(frame_.data(), zero);
    for (std::size_t k = 1; k <= kernels_->binsBelowZero; ++k) *(zero - k) = std::conj(zero[k]);
    for (std::size_t k = 1; k <= kernels_->binsAboveNyquist; ++k) nyquist[k] = std::conj(*(nyquist - k));

    const Complex* coefficients = kernels_->coefficients.data();
    for (std::size_t k = 0; k < bins.size(); ++k) {
        const auto [firstBin, count] = kernels_->runs[k];
        bins[k] = kernels::sumProducts(zero + firstBin, coefficients, count);
        coefficients += count;
    }
}

void ConstantQ::read(std::span<float> powers) {
    transform(bins_);
    std::ranges::transform(bins_, powers.begin(), [](Complex value) { return std::norm(value); });
}

}  // namespace bandsplit
