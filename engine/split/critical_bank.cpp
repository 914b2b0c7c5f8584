#include "engine/split/critical_bank.hpp"

#include <algorithm>

#include "engine/bank/subband.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/split/signal_parts.hpp"

namespace bandsplit {

CriticalFrames::CriticalFrames(SplitPlan splitPlan) : plan(std::move(splitPlan)), fft(plan.fftSize) {
    for (const BandStream& stream : plan.streams) bandFfts.emplace_back(stream.size);
    for (std::size_t n = 0; n < plan.fftSize; ++n) {
        rotation.emplace_back(std::polar(1.0, -kPi * static_cast<double>(n) / static_cast<double>(plan.fftSize)));
    }
}

void CriticalSplitter::tune(const BankSpec& spec, std::span<const float> gains) {
    checkPlanHasRoom(frames_.plan, spec);
    const std::vector<Arc> arcs = arcsOf(BandShapes(spec), frames_.plan.complexSignal);
    std::ranges::transform(arcs, gains_.begin(), [&](const Arc& arc) { return gains[arc.band]; });
}

void CriticalSplitter::step(Channels input, std::span<const Channels> bands) {
    auto& [plan, fft, bandFfts, rotation] = frames_;
    const std::span<PreciseComplex> frame = fft.values();
    const double scale = (plan.complexSignal ? 1 : 2) / static_cast<double>(frame.size());
    for (std::size_t s = 0; s < signalCount(plan, input.size()); ++s) {
        const SignalParts signal(input, s, !plan.complexSignal);
        for (std::size_t n = 0; n < frame.size(); ++n) frame[n] = PreciseComplex(signal.get(n)) * rotation[n];
        fft.forward();
        for (std::size_t b = 0; b < bands.size(); ++b) {
            const std::span<PreciseComplex> values = bandFfts[b].values();
            const std::size_t first = wrapBin(plan.streams[b].extent.first, frame.size());
            for (std::size_t k = 0; k < values.size(); ++k) {
                values[k] = scale * gains_[b] * frame[(first + k) & (frame.size() - 1)];
            }
            bandFfts[b].inverse();
            const SignalParts band(bands[b], s, false);
            for (std::size_t i = 0; i < values.size(); ++i) band.set(i, Complex(values[i]));
        }
    }
}

void CriticalMerger::step(std::span<const Channels> bands, Channels output) {
    auto& [plan, fft, bandFfts, rotation] = frames_;
    const std::span<PreciseComplex> frame = fft.values();
    for (std::size_t s = 0; s < signalCount(plan, output.size()); ++s) {
        // A real signal's negative frequencies stay empty: it is the real part of the rest.
        std::ranges::fill(frame, 0);
        for (std::size_t b = 0; b < bands.size(); ++b) {
            const std::span<PreciseComplex> values = bandFfts[b].values();
            const SignalParts band(bands[b], s, false);
            for (std::size_t i = 0; i < values.size(); ++i) values[i] = band.get(i);
            bandFfts[b].forward();
            const std::size_t first = wrapBin(plan.streams[b].extent.first, frame.size());
            for (std::size_t k = 0; k < values.size(); ++k) {
                frame[(first + k) & (frame.size() - 1)] = values[k] / static_cast<double>(values.size());
            }
        }
        fft.inverse();
        const SignalParts signal(output, s, !plan.complexSignal);
        for (std::size_t n = 0; n < frame.size(); ++n) signal.set(n, Complex(frame[n] * std::conj(rotation[n])));
    }
}

}  // namespace bandsplit
