#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "engine/analysis/analyzer.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/history.hpp"
#include "engine/dsp/window.hpp"

namespace bandsplit {

struct ConstantQSpec {
    double rateHz = 48000;
    int binsPerOctave = 24;
    double lowestHz = 27.5;
    /// Bins end here or at Nyquist, whichever is lower.
    double highestHz = std::numeric_limits<double>::infinity();
    Window window{Window::Kind::hamming, 0};
    /// MINVAL: the tails of a spectral kernel are dropped where they are under this share of its peak.
    double minval = 0.01;
    Alignment alignment = Alignment::centre;
    /// No temporal kernel is longer than this, so Q falls in the bass.
    double longestSeconds = std::numeric_limits<double>::infinity();
};

/// The bins that a transform with this spec has. Cheap.
std::vector<double> constantQFrequenciesHz(const ConstantQSpec& spec);

/// Brown and Puckette's transform. Their equation 1,
///     X[k] = the sum over n < N[k] of w[n, k] x[n] exp(-i omega[k] n),
/// is by Parseval's equation also a sum over the frame's spectrum, in which all but a few terms are negligible.
/// Here the phase counts from the middle of the window, and each window sums to 2.
class ConstantQ final : public Analyzer {
public:
    /// Takes one FFT for each bin, and calls `onKernel` after each. Throws std::invalid_argument if there is no bin or
    /// the kernels would be too large.
    explicit ConstantQ(const ConstantQSpec& spec, const std::function<void()>& onKernel = {});

    /// N[k], which is odd: Q periods, or longer where the main lobe would else take in the tone's mirror image above
    /// Nyquist.
    std::size_t kernelLength(std::size_t bin) const;
    std::size_t fftSize() const { return fft_.size(); }
    /// Complex multiplications for each frame, after the FFT.
    std::size_t multiplications() const;
    /// The paper's estimate of the error: the magnitudes dropped as a share of all magnitudes, in the mean kernel.
    double droppedShare() const;
    /// The error to expect on white noise against equation 1: the power dropped as a share of all power.
    double noiseErrorDb() const;

    /// X[k] for the newest frame.
    void transform(std::span<Complex> bins);

    std::unique_ptr<Analyzer> clone() const override { return std::make_unique<ConstantQ>(*this); }
    const std::vector<double>& frequenciesHz() const override;
    std::size_t reach() const override { return kernelLength(0); }
    std::size_t delay() const override;
    void push(std::span<const float> samples) override { history_.push(samples); }
    void read(std::span<float> powers) override;

    static constexpr std::size_t kLongestKernel = 1 << 20;

private:
    struct Kernels;

    std::shared_ptr<const Kernels> kernels_;
    RealFft fft_;
    History history_;
    AlignedBuffer<float> frame_;
    AlignedBuffer<Complex> spectrum_;  // with the mirror images below 0 Hz and above Nyquist that kernels reach into
    std::vector<Complex> bins_;
};

}  // namespace bandsplit
