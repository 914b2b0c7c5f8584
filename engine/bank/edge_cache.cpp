#include "engine/bank/edge_cache.hpp"

#include "engine/bank/edge_group.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

/// Counts an entry's own overhead, so that short filters cannot pile up.
std::size_t costInTaps(std::size_t halfTaps) { return halfTaps + 256; }

}  // namespace

EdgeCache::Taps EdgeCache::taper(const Window& window, std::size_t halfTaps) {
    return tapers_.get({window, halfTaps}, costInTaps(halfTaps), [&] {
        const std::vector<float> values = makeWindow(window, 2 * halfTaps + 1);
        AlignedBuffer<float> taps(halfTaps + 1);
        for (std::size_t n = 1; n <= halfTaps; ++n) {
            taps[n] = static_cast<float>(values[halfTaps + n] / (kPi * static_cast<double>(n)));
        }
        return taps;
    });
}

EdgeCache::Taps EdgeCache::groupTaper(const Window& window, std::size_t halfTaps) {
    return groupTapers_.get({window, halfTaps}, costInTaps(halfTaps),
                            [&] { return EdgeGroup::compensate(*taper(window, halfTaps)); });
}

EdgeCache::Taps EdgeCache::lowpassOfEdge(std::size_t edge, const Window& window, std::size_t halfTaps, double radians) {
    if (edge >= lastOfEdges_.size()) lastOfEdges_.resize(edge + 1);
    auto& [key, last] = lastOfEdges_[edge];
    Taps taps = key == std::tie(window, halfTaps, radians) ? last.lock() : nullptr;
    if (taps) return taps;
    last = taps = lowpass(window, halfTaps, radians);
    key = {window, halfTaps, radians};
    return taps;
}

EdgeCache::Taps EdgeCache::lowpass(const Window& window, std::size_t halfTaps, double radians) {
    return lowpasses_.get({window, halfTaps, radians}, costInTaps(halfTaps), [&] {
        AlignedBuffer<float> taps(halfTaps + 1);
        kernels::addSine(taps.data(), taper(window, halfTaps)->data(), 1, radians, taps.size());
        taps[0] = static_cast<float>(radians / kPi);
        return taps;
    });
}

}  // namespace bandsplit
