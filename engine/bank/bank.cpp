#include "engine/bank/bank.hpp"

#include <algorithm>
#include <map>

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
    std::map<std::size_t, std::vector<EdgeGroup::Edge>> byHalfTaps;
    for (; activeEdges_ + 1 < bands() && shapes_.halfTaps(activeEdges_) > 0; ++activeEdges_) {
        const double radians = 2 * kPi * spec().layout.edgesHz[activeEdges_] / spec().rateHz;
        byHalfTaps[shapes_.halfTaps(activeEdges_)].push_back({activeEdges_, radians});
    }
    for (const auto& [halfTaps, edges] : byHalfTaps) {
        if (edges.size() > kMaxDenseEdges) {
            groups_.emplace_back(edges, cache.groupTaper(spec().window, halfTaps));
            continue;
        }
        for (const auto& [index, radians] : edges) {
            denseEdges_.push_back({index, cache.lowpass(spec().window, halfTaps, radians)});
        }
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
