#include "engine/noise/detail/gain_network.hpp"

#include <algorithm>
#include <cmath>

namespace bandsplit {
namespace {

struct FrameLayer {
    std::size_t inputs, outputs;
};
constexpr std::array<FrameLayer, 3> kFrameLayers{{{Cues::kFrameCues, GainNetwork::kFrameUnits},
                                                  {GainNetwork::kFrameUnits, GainNetwork::kFrameUnits},
                                                  {GainNetwork::kFrameUnits, 2 * kNoiseZones}}};

}  // namespace

GainNetwork::GainNetwork(const CellGrid& grid)
    : map_(grid), first_(kFirstCellUnits * Cues(grid.cells()).rowLength()), second_(first_.size()) {
    std::span<const std::int16_t> rest = grid.isLate() ? kLateGainWeights : kCentredGainWeights;
    for (const auto [inputs, outputs] : kFrameLayers) {
        for (std::size_t input = 0; input <= inputs; ++input) {
            for (std::size_t output = 0; output < outputs; ++output)
                frameWeights_.push_back(static_cast<float>(rest[output * (inputs + 1) + input]) / 1000);
        }
        rest = rest.subspan((inputs + 1) * outputs);
    }
    for (const std::int16_t weight : rest) weights_.push_back(static_cast<float>(weight) / 1000);
}

void GainNetwork::run(Cues& cues, std::span<float> gains) {
    // Here the values play the part of one output's weights. A 1 after them takes in the row of biases.
    std::ranges::copy(cues.frame(), first_.begin());
    const float* rows = frameWeights_.data();
    for (const FrameLayer& layer : kFrameLayers) {
        first_[layer.inputs] = 1;
        first_[layer.inputs + 1] = 0;
        kernels::applyLayerToRows({first_.data(), layer.inputs + 1, 1, &layer != &kFrameLayers.back()}, rows,
                                  second_.data(), layer.outputs);
        rows += (layer.inputs + 1) * layer.outputs;
        std::swap(first_, second_);
    }
    for (std::size_t zone = 0; zone < map_.zones(); ++zone) {
        const std::size_t count = map_.firstCell(zone + 1) - map_.firstCell(zone);
        std::fill_n(&cues[CellCue::firstContext][map_.firstCell(zone)], count, first_[2 * zone]);
        std::fill_n(&cues[CellCue::secondContext][map_.firstCell(zone)], count, first_[2 * zone + 1]);
    }

    const float* weights = weights_.data();
    const auto apply = [&](const float* in, std::size_t inputs, float* out, std::size_t outputs) {
        kernels::applyLayerToRows({weights, inputs, outputs, outputs > 1}, in, out, cues.rowLength());
        weights += (inputs + 1) * outputs;
    };
    apply(cues.rows().data(), Cues::kCellCues, first_.data(), kFirstCellUnits);
    apply(first_.data(), kFirstCellUnits, second_.data(), kSecondCellUnits);
    apply(second_.data(), kSecondCellUnits, first_.data(), 1);
    // An S from 0 to 1 that needs no exponential: x (2 + |x|) / (2 + 2 |x| + x^2) runs from -1 to 1.
    for (std::size_t i = 0; i < gains.size(); ++i) {
        const float x = first_[i];
        const float rise = x * (2 + std::abs(x));
        gains[i] = 0.5F + 0.5F * rise / (2 + std::abs(rise));
    }
}

}  // namespace bandsplit
