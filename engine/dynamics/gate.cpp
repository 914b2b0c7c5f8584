#include "engine/dynamics/gate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/dynamics/gate_design.hpp"
#include "engine/dynamics/peak_hold.hpp"
#include "engine/noise/cell_estimator.hpp"

namespace bandsplit {

/// The bands of one group of channels.
struct GateLane {
    PeakHold hold;
    std::vector<float> openings = std::vector<float>(kMaxBands);
    std::vector<float> gains = std::vector<float>(kMaxBands);

    void applyFloors(const GateDesign& design) {
        for (std::size_t band = 0; band < design.bands(); ++band) {
            gains[band] = gainAboveFloor(openings[band], design.floors[band]);
        }
    }
};

struct GateSlot {
    std::vector<GateLane> lanes;
    CellEstimator cells;
    const GateDesign* design = nullptr;
    bool hasStepped = false;

    std::size_t lanesInUse() const { return design->settings.link ? 1 : lanes.size(); }
    const GateLane& laneOf(std::size_t channel) const { return lanes[design->settings.link ? 0 : channel]; }
};

std::size_t gateHistorySamples(const Geometry& geometry) {
    std::vector<InputFrame> frames = DetectorTiming(geometry).tiers;
    frames.push_back(CellGrid(geometry).frames().front());
    std::size_t samples = 0;
    for (const InputFrame frame : frames) samples = std::max(samples, frame.size + frame.age);
    return samples;
}

struct Gates::State {
    State(const Geometry& geometry, std::size_t count)
        : timing(geometry),
          scratch(timing),
          work(geometry),
          slots(count, {std::vector<GateLane>(geometry.format.channels,
                                              {PeakHold(divideRoundingUp(timing.wantedLead, geometry.hop))}),
                        CellEstimator(work.grid, geometry.format.channels)}) {
        for (const InputFrame frame : timing.tiers) tiers.emplace_back(frame, geometry.format.channels);
    }

    /// The loudest channel of a group opens a band.
    void aimExpander(GateSlot& slot, ChannelGroup group, std::span<const History> channels, std::span<float> openings) {
        const GateDesign& design = *slot.design;
        std::span<const float> thresholds = design.thresholds;
        if (design.settings.adapt) {
            slot.cells.adaptedThresholds(design, group, channels, work, openings);
            thresholds = openings;
        }
        for (std::size_t band = 0; band < design.bands(); ++band) {
            float power = 0;
            for (const BandProbe& probe : *design.probes->bands[band]) {
                for (std::size_t channel = group.first; channel < group.first + group.count; ++channel) {
                    power = std::max(power, probe.power(tiers[probe.tier()].of(channels, channel), scratch));
                }
            }
            openings[band] = expanderOpening(std::sqrt(power), thresholds[band], design.settings.sharpness);
        }
    }

    /// The floor only limits this law's gain. Adding it would let more noise through wherever the gain is small.
    void aimWiener(GateSlot& slot, ChannelGroup group, std::span<const History> channels, std::span<float> openings) {
        const GateDesign& design = *slot.design;
        slot.cells.wienerGains(design, group, channels, work, openings);
        if (design.settings.sharpness != 1) {
            for (float& gain : openings) gain = std::pow(gain, design.settings.sharpness);
        }
        for (std::size_t band = 0; band < design.bands(); ++band) {
            const float floor = design.floors[band];
            const float above = std::min(std::max(openings[band], floor), 1.0F) - floor;
            openings[band] = above / (1 - floor + std::numeric_limits<float>::min());
        }
    }

    DetectorTiming timing;
    BandProbe::Scratch scratch;
    std::vector<InputSpectra> tiers;
    CellEstimator::Workspace work;
    std::vector<float> targets = std::vector<float>(kMaxBands);
    std::vector<std::size_t> sources = std::vector<std::size_t>(kMaxBands);
    std::vector<GateSlot> slots;
};

Gates::Gates(const Geometry& geometry, std::size_t slots) : state_(std::make_unique<State>(geometry, slots)) {}

Gates::~Gates() = default;

void Gates::start(std::size_t slot, const GateDesign& design) {
    GateSlot& gate = state_->slots[slot];
    gate.design = &design;
    gate.hasStepped = false;
    gate.cells.start(design);
    for (std::size_t lane = 0; lane < gate.lanesInUse(); ++lane)
        std::fill_n(gate.lanes[lane].gains.begin(), design.bands(), 1);
}

void Gates::takeOver(std::size_t slot, const GateDesign& design, std::size_t from) {
    const GateSlot& old = state_->slots[from];
    if (!old.hasStepped) {
        start(slot, design);
        return;
    }
    const Layout& oldLayout = *old.design->layout;
    const std::vector<float>& centresHz = design.layout->centresHz;
    const bool isSameLayout = oldLayout.centresHz == centresHz;
    const std::span sources(state_->sources.data(), design.bands());
    for (std::size_t band = 0; band < sources.size(); ++band) {
        sources[band] = isSameLayout ? band : oldLayout.bandAt(centresHz[band]);
    }

    GateSlot& gate = state_->slots[slot];
    gate.design = &design;
    gate.hasStepped = true;
    gate.cells.takeOver(design, old.cells, *old.design);
    for (std::size_t index = 0; index < gate.lanesInUse(); ++index) {
        GateLane& lane = gate.lanes[index];
        const GateLane& source = old.laneOf(index);
        lane.hold.takeOver(source.hold, sources);
        for (std::size_t band = 0; band < sources.size(); ++band) lane.openings[band] = source.openings[sources[band]];
        lane.applyFloors(design);
    }
}

void Gates::step(std::size_t slot, std::span<const History> channels) {
    GateSlot& gate = state_->slots[slot];
    const GateDesign& design = *gate.design;
    const Ballistics ballistics = design.ballistics;
    const std::span targets(state_->targets.data(), design.bands());
    for (std::size_t index = 0; index < gate.lanesInUse(); ++index) {
        const ChannelGroup group{index, design.settings.link ? channels.size() : 1};
        if (design.settings.law == GateLaw::wiener) {
            state_->aimWiener(gate, group, channels, targets);
        } else {
            state_->aimExpander(gate, group, channels, targets);
        }
        GateLane& lane = gate.lanes[index];
        if (!gate.hasStepped) {
            lane.hold.restart(targets);
            std::ranges::copy(targets, lane.openings.begin());
        }
        lane.hold.apply(targets, design.holdHops);
        for (std::size_t band = 0; band < targets.size(); ++band) {
            lane.openings[band] = ballistics.follow(lane.openings[band], targets[band]);
        }
        lane.applyFloors(design);
    }
    gate.hasStepped = true;
}

std::span<const float> Gates::gains(std::size_t slot, std::size_t channel) const {
    const GateSlot& gate = state_->slots[slot];
    return std::span(gate.laneOf(channel).gains).first(gate.design->bands());
}

}  // namespace bandsplit
