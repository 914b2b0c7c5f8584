#pragma once

#include <vector>

#include "engine/dsp/precise_fft.hpp"
#include "engine/split/splitter.hpp"

namespace bandsplit {

/// Smith's critically sampled bank (sections 2.2 and 3.1): the bins of each frame are dealt out to the bands, each of
/// which gets as many samples as it has bins. The spectrum is rotated by half a bin, so a real signal has fftSize / 2
/// complex bins and none at 0 Hz or Nyquist. It is exactly invertible, but the bands alias heavily.
struct CriticalFrames {
    explicit CriticalFrames(SplitPlan splitPlan);

    SplitPlan plan;
    PreciseFft fft;  // in single precision, full-scale audio would come back only within -118 dB
    std::vector<PreciseFft> bandFfts;
    std::vector<PreciseComplex> rotation;
};

class CriticalSplitter final : public Splitter {
public:
    explicit CriticalSplitter(const SplitPlan& plan) : frames_(plan), gains_(plan.streams.size()) {}

    StepTiming timing() const override { return {frames_.plan.fftSize, 0}; }
    std::ptrdiff_t tuningPoint() const override { return static_cast<std::ptrdiff_t>(frames_.plan.fftSize / 2); }
    void tune(const BankSpec& spec, std::span<const float> gains) override;
    void step(Channels input, std::span<const Channels> bands) override;

private:
    CriticalFrames frames_;
    std::vector<float> gains_;
};

class CriticalMerger final : public Merger {
public:
    explicit CriticalMerger(const SplitPlan& plan) : frames_(plan) {}

    StepTiming timing() const override { return {frames_.plan.fftSize, 0}; }
    void step(std::span<const Channels> bands, Channels output) override;

private:
    CriticalFrames frames_;
};

}  // namespace bandsplit
