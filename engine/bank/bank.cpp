#include "engine/bank/bank.hpp"

#include <algorithm>
#include <utility>

#include "engine/bank/edge_cache.hpp"
#include "engine/bank/edge_group.hpp"
#include "engine/bank/weighted_edges.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

Bank::Bank(const BankSpec& spec) : shapes_(spec) {
    EdgeCache cache;
    design(cache);
}

Bank::Bank(const BankSpec& spec, EdgeCache& cache) : shapes_(spec) { design(cache); }

Bank::~Bank() = default;

Bank::Scratch::Scratch(std::size_t taps) : grid(EdgeGroup::gridSize(taps / 2)), spectrum(grid.size() / 2 + 1) {}

void Bank::design(EdgeCache& cache) {
    if (spec().layout.weights) {
        for (AlignedBuffer<float>& taps : designWeightedEdges(spec())) {
            denseEdges_.push_back({activeEdges_++, std::make_shared<const AlignedBuffer<float>>(std::move(taps))});
        }
        return;
    }
    std::vector<EdgeGroup::Edge> edges;
    edges.reserve(bands());
    for (; activeEdges_ + 1 < bands() && shapes_.halfTaps(activeEdges_) > 0; ++activeEdges_)
        edges.push_back({activeEdges_, 2 * kPi * spec().layout.edgesHz[activeEdges_] / spec().rateHz});
    // Shorter filters first. They mostly lie higher, so there is little to sort.
    std::ranges::reverse(edges);
    std::ranges::sort(edges, {},
                      [&](const EdgeGroup::Edge& edge) { return std::pair(shapes_.halfTaps(edge.index), edge.index); });
    denseEdges_.reserve(std::min(edges.size(), 2 * kMaxDenseEdges));
    for (auto first = edges.begin(), end = first; first != edges.end(); first = end) {
        const std::size_t halfTaps = shapes_.halfTaps(first->index);
        end = std::find_if(first, edges.end(),
                           [&](const EdgeGroup::Edge& edge) { return shapes_.halfTaps(edge.index) != halfTaps; });
        const std::span<const EdgeGroup::Edge> alike(first, end);
        if (alike.size() > kMaxDenseEdges) {
            groups_.emplace_back(alike, cache.groupTaper(spec().window, halfTaps));
            continue;
        }
        for (const auto& [index, radians] : alike)
            denseEdges_.push_back({index, cache.lowpassOfEdge(index, spec().window, halfTaps, radians)});
    }
}

std::size_t Bank::fold(std::span<const float> gains, float* halfFilter, Scratch& scratch) const {
    halfFilter[0] = gains[activeEdges_];
    std::size_t written = 1;
    const auto extendTo = [&](std::size_t count) {
        if (count > written) std::fill(halfFilter + std::exchange(written, count), halfFilter + count, 0.0F);
    };
    for (const auto& [edge, taps] : denseEdges_) {
        const float step = gains[edge] - gains[edge + 1];
        if (step == 0) continue;
        extendTo(taps->size());
        kernels::addScaled(halfFilter, taps->data(), step, taps->size());
    }
    for (const EdgeGroup& group : groups_) {
        if (!group.isAudible(gains)) continue;
        extendTo(group.halfTaps() + 1);
        group.addTo(halfFilter, gains, scratch.grid.data(), scratch.spectrum.data());
    }
    return written - 1;
}

std::vector<float> Bank::impulseResponse(std::span<const float> gains) const {
    Scratch scratch(spec().taps);
    std::vector<float> taps(spec().taps);
    fold(gains, &taps[delay()], scratch);
    std::copy_n(taps.rbegin(), delay(), taps.begin());
    return taps;
}

std::vector<float> Bank::bandImpulseResponse(std::size_t band) const {
    std::vector<float> gains(bands());
    gains.at(band) = 1;
    return impulseResponse(gains);
}

}  // namespace bandsplit
