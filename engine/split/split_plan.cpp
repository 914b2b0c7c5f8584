#include "engine/split/split_plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>
#include <string>

namespace bandsplit {
namespace {

/// Smith's least inverse FFT: one bin and two transitions.
constexpr std::size_t kMinStreamSize = 16;
/// A frame's window spreads a band a little beyond its transitions.
constexpr std::size_t kSpareBins = 3;
constexpr std::size_t kDirectStepSamples = 1024;

BandStream streamOfArc(const Arc& arc, const BankSpec& spec, const SplitPlan& plan) {
    BandStream stream{arc.low.hz, arc.high.hz, arcExtent(arc, spec, plan.fftSize), 0, arc.isOwnMirror};
    if (!plan.complexSignal) {
        stream.lowHz = std::max(stream.lowHz, 0.0);
        stream.highHz = std::min(stream.highHz, spec.rateHz / 2);
    }
    return stream;
}

/// Rotated by half a bin, bin k lies at k + 1/2, so edges fall on whole numbers. Each band gets at least one bin.
std::vector<BandStream> criticalStreams(const BandShapes& shapes, const SplitPlan& plan) {
    const BankSpec& spec = shapes.spec();
    if (spec.layout.weights) throw std::invalid_argument("overlapping bands cannot be critically sampled");
    const std::vector<Arc> arcs = arcsOf(shapes, plan.complexSignal);
    const auto bins = static_cast<std::ptrdiff_t>(plan.complexSignal ? plan.fftSize : plan.fftSize / 2);
    if (std::ssize(arcs) > bins) {
        throw std::invalid_argument(std::to_string(arcs.size()) + " bands need a larger FFT than " +
                                    std::to_string(plan.fftSize));
    }
    std::vector<BandStream> streams;
    std::vector<BandStream*> rising;
    streams.reserve(arcs.size());  // so that the pointers stay valid
    rising.reserve(arcs.size());
    for (const Arc& arc : arcs) rising.push_back(&streams.emplace_back(streamOfArc(arc, spec, plan)));
    std::ranges::sort(rising, {}, &BandStream::lowHz);

    const auto binAt = [&](double hz) { return std::lround(hz * static_cast<double>(plan.fftSize) / spec.rateHz); };
    std::ptrdiff_t first = binAt(rising.front()->lowHz);
    const std::ptrdiff_t last = first + bins;
    std::ptrdiff_t bandsAbove = std::ssize(rising);
    for (BandStream* stream : rising) {
        --bandsAbove;
        const std::ptrdiff_t end =
            bandsAbove == 0 ? last : std::clamp<std::ptrdiff_t>(binAt(stream->highHz), first + 1, last - bandsAbove);
        stream->extent = {first, end};
        stream->size = stream->extent.count();
        stream->isReal = false;
        first = end;
    }
    return streams;
}

void widenStream(BandStream& stream, const BandStream& other, const SplitPlan& plan) {
    stream.lowHz = std::min(stream.lowHz, other.lowHz);
    stream.highHz = std::max(stream.highHz, other.highHz);
    stream.extent.first = std::min(stream.extent.first, other.extent.first);
    stream.extent.end = std::min(std::max(stream.extent.end, other.extent.end),
                                 stream.extent.first + static_cast<std::ptrdiff_t>(plan.fftSize));
    const std::size_t fitting = std::bit_ceil(std::max(kMinStreamSize, stream.extent.count() + kSpareBins));
    stream.size = plan.method == SplitMethod::multirate ? std::min(fitting, plan.fftSize) : plan.fftSize;
    // At the full rate the real part is all of the band.
    stream.isReal = !plan.complexSignal && ((stream.isReal && other.isReal) || stream.size == plan.fftSize);
}

}  // namespace

std::size_t SplitPlan::padding() const {
    const std::size_t step = fftSize / kMinStreamSize;
    return divideRoundingUp(taps / 2, step) * step;
}

std::uint64_t SplitPlan::streamFrames(const BandStream& stream, std::uint64_t frames) const {
    if (method == SplitMethod::critical) return divideRoundingUp(frames, fftSize) * stream.size;
    return divideRoundingUp(frames + 2 * tail(), fftSize / stream.size);
}

SplitPlan planSplit(const BankSpec& spec, SplitMethod method, FrameShape frame, std::size_t fftSize,
                    bool complexSignal) {
    const std::size_t usualSize = std::clamp<std::size_t>(std::bit_ceil(2 * spec.taps), 1024, kMaxSplitFftSize);
    SplitPlan plan{method, frame, complexSignal, fftSize == 0 ? usualSize : fftSize, spec.taps};
    if (!std::has_single_bit(plan.fftSize) || plan.fftSize < kLeastSplitFftSize || plan.fftSize > kMaxSplitFftSize) {
        throw std::invalid_argument("the FFT size must be a power of two from 16 to 1048576");
    }
    if (method == SplitMethod::critical) {
        if (frame != FrameShape::rectangle) {
            throw std::invalid_argument("critical sampling leaves no room for overlap: its frames are rectangles");
        }
        plan.streams = criticalStreams(BandShapes(spec), plan);
        return plan;
    }
    if (method == SplitMethod::fir || method == SplitMethod::resonator) {
        if (complexSignal) {
            throw std::invalid_argument(
                "real filters cannot tell positive from negative frequencies: split a complex signal by the fft, "
                "multirate or critical method");
        }
        plan.fftSize = kDirectStepSamples;
    } else if (2 * plan.padding() >= plan.fftSize) {
        throw std::invalid_argument("an FFT of " + std::to_string(plan.fftSize) + " leaves no room for audio beside " +
                                    std::to_string(spec.taps) + " taps; try " + std::to_string(usualSize));
    }
    widenPlan(plan, spec);
    return plan;
}

void widenPlan(SplitPlan& plan, const BankSpec& spec) {
    if (spec.taps != plan.taps) throw std::invalid_argument("the number of taps cannot change during a split");
    const BandShapes shapes(spec);
    if (plan.method == SplitMethod::critical) {
        if (criticalStreams(shapes, plan) == plan.streams) return;
        throw std::invalid_argument("critical sampling leaves no room for edges to move: use the multirate method");
    }
    const std::vector<Arc> arcs = arcsOf(shapes, plan.complexSignal);
    for (std::size_t i = 0; i < arcs.size(); ++i) {
        const BandStream needed = streamOfArc(arcs[i], spec, plan);
        if (i == plan.streams.size()) plan.streams.push_back(needed);
        widenStream(plan.streams[i], needed, plan);
    }
}

}  // namespace bandsplit
