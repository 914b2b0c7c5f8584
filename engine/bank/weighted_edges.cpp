#include "engine/bank/weighted_edges.hpp"

#include "engine/dsp/fft.hpp"

namespace bandsplit {

std::vector<AlignedBuffer<float>> designWeightedEdges(const BankSpec& spec) {
    const BandWeights& weights = *spec.layout.weights;
    const std::size_t halfTaps = spec.taps / 2;
    const RealFft fft(spec.taps == 2 * weights.channels() - 1 ? spec.taps : fastFftSize(2 * spec.taps));
    const auto size = static_cast<double>(fft.size());
    const std::vector<float> window = makeWindow(spec.window, spec.taps);

    std::vector<double> sharesBelow(fft.bins());
    AlignedBuffer<Complex> spectrum(fft.bins());
    AlignedBuffer<float> samples(fft.size());
    std::vector<AlignedBuffer<float>> edges;
    for (std::size_t band = 0; band + 1 < weights.bands; ++band) {
        for (std::size_t k = 0; k < fft.bins(); ++k) {
            sharesBelow[k] += weights.shareAt(band, static_cast<double>(k) * spec.rateHz / size);
            spectrum[k] = static_cast<float>(sharesBelow[k] / size);
        }
        fft.inverse(spectrum.data(), samples.data());
        AlignedBuffer<float>& taps = edges.emplace_back(halfTaps + 1);
        for (std::size_t n = 0; n <= halfTaps; ++n) taps[n] = samples[n] * window[halfTaps + n];
    }
    return edges;
}

}  // namespace bandsplit
