#include "engine/split/arc_response.hpp"

#include <algorithm>
#include <cmath>

#include "engine/bank/subband.hpp"
#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

double edgeInBins(const ArcEdge& edge, const BankSpec& spec, std::size_t fftSize) {
    return edge.hz * static_cast<double>(fftSize) / spec.rateHz;
}

std::ptrdiff_t firstBinFrom(double bins) { return static_cast<std::ptrdiff_t>(std::ceil(bins)); }

/// From the edge to either end of its transition, as a share of the circle.
double transitionTurns(const ArcEdge& edge, const BankSpec& spec) {
    return edge.halfTaps == 0 ? 0 : std::min(0.5, mainLobeBins(spec.window) / static_cast<double>(2 * edge.halfTaps));
}

BinRange transitionBins(const ArcEdge& edge, const BankSpec& spec, std::size_t fftSize) {
    const double centre = edgeInBins(edge, spec, fftSize);
    const double reach = transitionTurns(edge, spec) * static_cast<double>(fftSize);
    return {firstBinFrom(centre - reach), firstBinFrom(centre + reach)};
}

/// The step at `turns` above its edge, less 1.
double overshootAt(double turns, std::span<const float> taper) {
    double sum = turns - 0.5;
    for (std::size_t n = 1; n < taper.size(); ++n) sum += taper[n] * std::sin(2 * kPi * turns * static_cast<double>(n));
    return sum;
}

}  // namespace

BinRange arcExtent(const Arc& arc, const BankSpec& spec, std::size_t fftSize) {
    const BinRange low = transitionBins(arc.low, spec, fftSize);
    const BinRange high = transitionBins(arc.high, spec, fftSize);
    const std::ptrdiff_t first = std::min(low.first, high.first);
    return {first, std::min(std::max(low.end, high.end), first + static_cast<std::ptrdiff_t>(fftSize))};
}

std::vector<float> ArcResponses::of(const Arc& arc, const BankSpec& spec) {
    const std::size_t size = fft_.size();
    const BinRange extent = arcExtent(arc, spec, size);
    std::vector<float> response(extent.count());
    const auto at = [&](std::ptrdiff_t bin) -> float& { return response[wrapBin(bin - extent.first, size)]; };

    const std::ptrdiff_t passEnd = firstBinFrom(edgeInBins(arc.high, spec, size));
    for (std::ptrdiff_t bin = firstBinFrom(edgeInBins(arc.low, spec, size)); bin < passEnd; ++bin) at(bin) += 1;
    for (const auto& [edge, sign] : {std::pair{arc.low, 1.0F}, std::pair{arc.high, -1.0F}}) {
        if (edge.halfTaps == 0) continue;
        std::ptrdiff_t bin = transitionBins(edge, spec, size).first;
        const auto values = ripple(edge, spec);
        for (const float value : *values) at(bin++) += sign * value;
    }
    return response;
}

// At d radians above the edge the step is 1/2 + d / (2 pi) + the sum over n > 0 of taper(n) sin(d n).
std::shared_ptr<const std::vector<float>> ArcResponses::ripple(const ArcEdge& edge, const BankSpec& spec) {
    const std::size_t size = fft_.size();
    const BinRange bins = transitionBins(edge, spec, size);
    return ripples_.get({spec.window, spec.rateHz, edge.halfTaps, edge.hz}, bins.count() + 64, [&] {
        const double centre = edgeInBins(edge, spec, size);
        const EdgeCache::Taps taper = tapers_.taper(spec.window, edge.halfTaps);
        const std::complex<double> step = std::polar(1.0, -2 * kPi * edge.hz / spec.rateHz);
        std::complex<double> turn = 1;
        AlignedBuffer<Complex> shifted(size);
        for (std::size_t n = 0; n <= edge.halfTaps; ++n, turn *= step) shifted[n] = (*taper)[n] * Complex(turn);
        AlignedBuffer<Complex> sums(size);
        fft_.inverse(shifted.data(), sums.data());

        // Scaled to end on 0 and 1, as a jump there would ring through the whole frame.
        const double scale = 1 / (1 + 2 * overshootAt(transitionTurns(edge, spec), *taper));
        std::vector<float> values;
        for (std::ptrdiff_t bin = bins.first; bin < bins.end; ++bin) {
            const double turns = (static_cast<double>(bin) - centre) / static_cast<double>(size);
            const double ideal = bin >= firstBinFrom(centre) ? 1 : 0;
            values.push_back(static_cast<float>(0.5 + scale * (turns + sums[wrapBin(bin, size)].imag()) - ideal));
        }
        return values;
    });
}

}  // namespace bandsplit
