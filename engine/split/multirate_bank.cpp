#include "engine/split/multirate_bank.hpp"

#include <algorithm>

#include "engine/bank/bank.hpp"
#include "engine/split/signal_parts.hpp"

namespace bandsplit {
namespace {

/// On every bin, stop-bands included.
std::vector<float> wholeResponse(const std::vector<float>& filter, const ComplexFft& fft) {
    AlignedBuffer<Complex> centred(fft.size());
    const std::ptrdiff_t delay = std::ssize(filter) / 2;
    for (std::ptrdiff_t n = -delay; n <= delay; ++n) centred[wrapBin(n, fft.size())] = filter[delay + n];
    AlignedBuffer<Complex> spectrum(fft.size());
    fft.forward(centred.data(), spectrum.data());
    std::vector<float> response(fft.size());
    std::ranges::transform(spectrum, response.begin(), [](Complex value) { return value.real(); });
    return response;
}

/// Windows the last hop and this one into a frame, and keeps this one. `slope` is read at every `stride`th value.
void makeOverlappedFrame(Complex* frame, std::span<Complex> lastHop, const SignalParts& input, const float* slope,
                         std::size_t stride) {
    for (std::size_t i = 0; i < lastHop.size(); ++i) {
        frame[i] = slope[i * stride] * lastHop[i];
        lastHop[i] = input.get(i);
        frame[lastHop.size() + i] = (1 - slope[i * stride]) * lastHop[i];
    }
}

}  // namespace

MultirateSplitter::MultirateSplitter(SplitPlan plan, std::size_t channels)
    : plan_(std::move(plan)),
      hop_((plan_.fftSize - 2 * plan_.padding()) / (plan_.frame == FrameShape::rectangle ? 1 : 2)),
      slope_(frameSlope(plan_.frame, hop_)),
      fft_(plan_.fftSize),
      responses_(plan_.fftSize),
      signals_(signalCount(plan_, channels)),
      frame_(plan_.fftSize),
      spectrum_(plan_.fftSize),
      scratch_(plan_.fftSize),
      samples_(plan_.fftSize) {
    for (SignalState& signal : signals_) {
        signal.lastHop.resize(overlap());
        for (const BandStream& stream : plan_.streams) signal.sums.emplace_back(stream.size);
    }
}

void MultirateSplitter::tune(const BankSpec& spec, std::span<const float> gains) {
    if (spec != spec_) design(spec);
    gains_.clear();
    for (const Arc& arc : arcs_) gains_.push_back(gains[arc.band]);
}

void MultirateSplitter::design(const BankSpec& spec) {
    checkPlanHasRoom(plan_, spec);
    arcs_ = arcsOf(BandShapes(spec), plan_.complexSignal);
    std::optional<Bank> bank;
    if (spec.layout.weights || (plan_.method == SplitMethod::fft && !plan_.complexSignal)) bank.emplace(spec);
    filters_.clear();
    for (const Arc& arc : arcs_) {
        const std::size_t size = plan_.streams[filters_.size()].size;
        if (bank) {
            filters_.emplace_back(fft_.size(), 0, wholeResponse(bank->bandImpulseResponse(arc.band), fft_), size);
            continue;
        }
        std::vector<float> response = responses_.of(arc, spec);
        if (!plan_.complexSignal && !arc.isOwnMirror) {
            for (float& value : response) value *= 2;  // it stands for its mirror image too
        }
        filters_.emplace_back(fft_.size(), arcExtent(arc, spec, fft_.size()).first, std::move(response), size);
    }
    spec_ = spec;
}

void MultirateSplitter::step(Channels input, std::span<const Channels> bands) {
    for (std::size_t s = 0; s < signals_.size(); ++s) {
        const SignalParts signal(input, s, !plan_.complexSignal);
        Complex* const padded = frame_.data() + plan_.padding();
        if (overlap() > 0) {
            makeOverlappedFrame(padded, signals_[s].lastHop, signal, slope_.data(), 1);
        } else {
            for (std::size_t i = 0; i < hop_; ++i) padded[i] = signal.get(i);
        }
        fft_.forward(frame_.data(), spectrum_.data());

        for (std::size_t b = 0; b < plan_.streams.size(); ++b) {
            AlignedBuffer<Complex>& sum = signals_[s].sums[b];
            if (b < filters_.size() && gains_[b] != 0) {
                filters_[b].extract(spectrum_, scratch_.data(), samples_.data());
                const float gain = gains_[b];
                for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += gain * samples_[i];
            }
            const auto complete = static_cast<std::ptrdiff_t>(hop_ * sum.size() / plan_.fftSize);
            const SignalParts band(bands[b], s, plan_.streams[b].isReal);
            for (std::ptrdiff_t i = 0; i < complete; ++i) band.set(i, sum[i]);
            std::fill(std::shift_left(sum.begin(), sum.end(), complete), sum.end(), Complex{});
        }
    }
}

MultirateMerger::MultirateMerger(SplitPlan plan, std::size_t channels)
    : plan_(std::move(plan)),
      stretch_(std::min<std::size_t>(8, 4 * kMaxSplitFftSize / plan_.fftSize)),
      fft_(stretch_ * plan_.fftSize),
      slope_(frameSlope(FrameShape::hann, fft_.size() / 2)),
      signals_(signalCount(plan_, channels)),
      frame_(fft_.size()),
      bandSpectrum_(fft_.size()),
      spectrum_(fft_.size()) {
    for (const BandStream& stream : plan_.streams) bandFfts_.emplace_back(stretch_ * stream.size);
    for (SignalState& signal : signals_) {
        for (const ComplexFft& fft : bandFfts_) signal.lastHops.emplace_back(fft.size() / 2);
        signal.overlap.resize(fft_.size() / 2);
    }
}

void MultirateMerger::step(std::span<const Channels> bands, Channels output) {
    const std::size_t hop = fft_.size() / 2;
    for (std::size_t s = 0; s < signals_.size(); ++s) {
        std::ranges::fill(spectrum_, Complex{});
        for (std::size_t b = 0; b < bands.size(); ++b) addBand(b, bands[b], s);
        fft_.inverse(spectrum_.data(), frame_.data());
        const SignalParts signal(output, s, !plan_.complexSignal);
        for (std::size_t i = 0; i < hop; ++i) signal.set(i, signals_[s].overlap[i] + frame_[i]);
        std::copy_n(frame_.data() + hop, hop, signals_[s].overlap.data());
    }
}

void MultirateMerger::addBand(std::size_t stream, Channels band, std::size_t signal) {
    const std::size_t size = bandFfts_[stream].size();
    const SignalParts input(band, signal, plan_.streams[stream].isReal);
    makeOverlappedFrame(frame_.data(), signals_[signal].lastHops[stream], input, slope_.data(), fft_.size() / size);
    bandFfts_[stream].forward(frame_.data(), bandSpectrum_.data());

    // The bins that the band does not fill are shared out on both sides of it. Sizes are powers of two.
    const BinRange extent = plan_.streams[stream].extent;
    const std::ptrdiff_t centre = (extent.first + extent.end - 1) * static_cast<std::ptrdiff_t>(stretch_ / 2);
    const std::size_t first = wrapBin(centre - static_cast<std::ptrdiff_t>(size / 2), fft_.size());
    const float scale = 1 / static_cast<float>(size);
    for (std::size_t bin = first; bin < first + size; ++bin) {
        spectrum_[bin & (fft_.size() - 1)] += scale * bandSpectrum_[bin & (size - 1)];
    }
}

}  // namespace bandsplit
