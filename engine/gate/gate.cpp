#include "engine/gate/gate.hpp"

#include <algorithm>

#include "engine/gate/gate_design.hpp"

namespace bandsplit {

std::size_t gateHistorySamples(const Geometry& geometry) {
    std::size_t samples = 0;
    for (const InputFrame frame : DetectorTiming(geometry).tiers) samples = std::max(samples, frame.size + frame.age);
    return samples;
}

struct Gates::State {
    struct Lane {
        std::vector<float> openings = std::vector<float>(kMaxBands);
        std::vector<float> gains = std::vector<float>(kMaxBands, 1);
    };
    struct Slot {
        const GateDesign* design = nullptr;
        std::vector<Lane> lanes;
    };

    State(const Geometry& geometry, std::size_t count)
        : timing(geometry), scratch(timing), slots(count, {nullptr, std::vector<Lane>(geometry.format.channels)}) {
        for (const InputFrame frame : timing.tiers) tiers.emplace_back(frame, geometry.format.channels);
    }

    DetectorTiming timing;
    BandProbe::Scratch scratch;
    std::vector<Slot> slots;
    std::vector<InputSpectra> tiers;
};

Gates::Gates(const Geometry& geometry, std::size_t slots) : state_(std::make_unique<State>(geometry, slots)) {}

Gates::~Gates() = default;

void Gates::start(std::size_t slot, const GateDesign& design) {
    state_->slots[slot].design = &design;
    for (State::Lane& lane : state_->slots[slot].lanes) {
        std::ranges::fill(lane.openings, 1);
        std::ranges::fill(lane.gains, 1);
    }
}

void Gates::takeOver(std::size_t slot, const GateDesign& design, std::size_t from) {
    const GateDesign& old = *state_->slots[from].design;
    std::vector<State::Lane>& lanes = state_->slots[slot].lanes;
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
        const State::Lane& source = state_->slots[from].lanes[old.link ? 0 : lane];
        for (std::size_t band = 0; band < design.bands(); ++band) {
            const bool same = old.bands() == design.bands();
            lanes[lane].openings[band] =
                source.openings[same ? band : old.layout->bandAt(design.layout->centresHz[band])];
            lanes[lane].gains[band] = gainAboveFloor(lanes[lane].openings[band], design.floors[band]);
        }
    }
    state_->slots[slot].design = &design;
}

void Gates::step(std::size_t slot, std::span<const History> channels) {
    const GateDesign& design = *state_->slots[slot].design;
    const std::size_t lanes = design.link ? 1 : channels.size();
    for (std::size_t index = 0; index < lanes; ++index) {
        State::Lane& lane = state_->slots[slot].lanes[index];
        for (std::size_t band = 0; band < design.bands(); ++band) {
            float power = 0;
            for (std::size_t channel = index; channel < channels.size(); channel += lanes) {
                for (const BandProbe& probe : *design.probes->bands[band]) {
                    power = std::max(power,
                                     probe.power(state_->tiers[probe.tier()].of(channels, channel), state_->scratch));
                }
            }
            const float target = expanderOpening(std::sqrt(power), design.thresholds[band], design.sharpness);
            lane.openings[band] = design.ballistics.follow(lane.openings[band], target);
            lane.gains[band] = gainAboveFloor(lane.openings[band], design.floors[band]);
        }
    }
}

std::span<const float> Gates::gains(std::size_t slot, std::size_t channel) const {
    const State::Slot& gate = state_->slots[slot];
    return std::span(gate.lanes[gate.design->link ? 0 : channel].gains).first(gate.design->bands());
}

}  // namespace bandsplit
