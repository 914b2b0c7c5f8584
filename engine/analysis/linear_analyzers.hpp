#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "engine/analysis/analyzer.hpp"
#include "engine/analysis/fast_filter_bank.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/history.hpp"
#include "engine/dsp/window.hpp"

namespace bandsplit {

/// Bins at multiples of rateHz / size, from the one nearest to lowestHz to the one nearest to highestHz or the last
/// under Nyquist.
struct LinearSpec {
    double rateHz = 48000;
    std::size_t size = 8192;  // a power of two, 16 or more
    double lowestHz = 0;
    double highestHz = std::numeric_limits<double>::infinity();
    Alignment alignment = Alignment::centre;
};

/// What the two analyzers with evenly spaced bins share.
class LinearAnalyzer : public Analyzer {
public:
    const std::vector<double>& frequenciesHz() const final { return frequenciesHz_; }
    std::size_t reach() const final { return reach_; }
    std::size_t delay() const final { return delay_; }

protected:
    /// Throws std::invalid_argument if the size is wrong or there is no bin.
    LinearAnalyzer(const LinearSpec& spec, std::size_t reach);
    /// `bins` start at 0 Hz, and are scaled so that a constant gives its value there.
    void writePowers(const Complex* bins, std::span<float> powers) const;

private:
    std::size_t firstBin_;
    std::vector<double> frequenciesHz_;
    std::size_t reach_;
    std::size_t delay_;
};

/// The windowed FFT.
class FftAnalyzer final : public LinearAnalyzer {
public:
    FftAnalyzer(const LinearSpec& spec, const Window& window);

    std::unique_ptr<Analyzer> clone() const override { return std::make_unique<FftAnalyzer>(*this); }
    void push(std::span<const float> samples) override { history_.push(samples); }
    void read(std::span<float> powers) override;

private:
    RealFft fft_;
    std::vector<float> window_;
    History history_;
    AlignedBuffer<float> frame_;
    AlignedBuffer<Complex> spectrum_;
};

/// The channels of one fast filter bank from 0 Hz to Nyquist.
class FilterBankAnalyzer final : public LinearAnalyzer {
public:
    explicit FilterBankAnalyzer(const LinearSpec& spec);

    std::unique_ptr<Analyzer> clone() const override { return std::make_unique<FilterBankAnalyzer>(*this); }
    void push(std::span<const float> samples) override { bank_.push(samples); }
    void read(std::span<float> powers) override;

private:
    FastFilterBank bank_;
    std::vector<Complex> channels_;
};

}  // namespace bandsplit
