#pragma once

#include <optional>
#include <vector>

#include "engine/bank/subband.hpp"
#include "engine/split/splitter.hpp"

namespace bandsplit {

/// Smith's FFT filter bank. Each windowed frame is padded for the filters' ringing and transformed; each band goes back
/// through an inverse FFT of its stream's size and is overlap-added at that rate. The fft method is the case where
/// every stream has the full rate.
class MultirateSplitter final : public Splitter {
public:
    MultirateSplitter(SplitPlan plan, std::size_t channels);

    StepTiming timing() const override { return {hop_, plan_.padding() + overlap()}; }
    std::ptrdiff_t tuningPoint() const override { return overlap() > 0 ? 0 : static_cast<std::ptrdiff_t>(hop_ / 2); }
    void tune(const BankSpec& spec, std::span<const float> gains) override;
    void step(Channels input, std::span<const Channels> bands) override;

private:
    struct SignalState {
        AlignedBuffer<Complex> lastHop;
        std::vector<AlignedBuffer<Complex>> sums;  // one for each stream
    };

    std::size_t overlap() const { return plan_.frame == FrameShape::rectangle ? 0 : hop_; }
    void design(const BankSpec& spec);

    SplitPlan plan_;
    std::size_t hop_;
    AlignedBuffer<float> slope_;
    ComplexFft fft_;
    ArcResponses responses_;
    std::optional<BankSpec> spec_;
    std::vector<Arc> arcs_;
    std::vector<Subband> filters_;
    std::vector<float> gains_;
    std::vector<SignalState> signals_;
    AlignedBuffer<Complex> frame_, spectrum_, scratch_, samples_;
};

/// Puts Hann frames of each band back at the band's own bins. The frames are much longer than the splitter's, so that
/// the window spreads a band by less than the stop-band that surrounds it.
class MultirateMerger final : public Merger {
public:
    MultirateMerger(SplitPlan plan, std::size_t channels);

    StepTiming timing() const override { return {fft_.size() / 2, fft_.size() / 2}; }
    void step(std::span<const Channels> bands, Channels output) override;

private:
    struct SignalState {
        std::vector<AlignedBuffer<Complex>> lastHops;  // one for each stream
        AlignedBuffer<Complex> overlap;
    };

    void addBand(std::size_t stream, Channels band, std::size_t signal);

    SplitPlan plan_;
    std::size_t stretch_;  // of the frames, against the splitter's
    ComplexFft fft_;
    std::vector<ComplexFft> bandFfts_;
    AlignedBuffer<float> slope_;
    std::vector<SignalState> signals_;
    AlignedBuffer<Complex> frame_, bandSpectrum_, spectrum_;
};

}  // namespace bandsplit
