#include "engine/noise/cell_estimator.hpp"

#include <algorithm>
#include <cmath>

namespace bandsplit {
namespace {

constexpr float kLowestAdaptedThreshold = 1e-7F;  // -140 dBFS, as for one set by hand

const std::vector<float>& learnedNoise(const GateDesign& design, std::size_t channel) {
    return design.settings.link ? design.noise->mean : design.noise->channels[channel];
}

void takeMean(std::span<float> sums, ChannelGroup group) {
    const float share = 1 / static_cast<float>(group.count);
    for (float& sum : sums) sum *= share;
}

void measureCells(InputSpectra& spectra, ChannelGroup group, std::span<const History> channels,
                  CellEstimator::Workspace& work) {
    std::ranges::fill(work.framePowers, 0);
    for (std::size_t channel = group.first; channel < group.first + group.count; ++channel) {
        work.grid.addPowers(spectra.of(channels, channel), work.framePowers);
    }
    takeMean(work.framePowers, group);
}

}  // namespace

CellEstimator::Workspace::Workspace(const Geometry& geometry)
    : grid(geometry), scratch(grid), framePowers(grid.cells()), powers(grid.cells()), gains(grid.cells()) {
    for (const InputFrame frame : grid.frames()) spectra.emplace_back(frame, geometry.format.channels, grid.window());
}

CellEstimator::CellEstimator(const CellGrid& grid, std::size_t channels)
    : channels_(channels, {NoiseTracker(grid), Wiener(grid)}) {}

void CellEstimator::start(const GateDesign& design) {
    for (std::size_t channel = 0; design.usesCells() && channel < channels_.size(); ++channel) {
        restartNoise(design, channel);
        restartHum(design, channel);
        channels_[channel].wiener.restart();
    }
}

void CellEstimator::takeOver(const GateDesign& design, const CellEstimator& other, const GateDesign& before) {
    if (!design.usesCells() || !before.usesCells()) {
        start(design);
        return;
    }
    const bool isSameLaw = design.settings.law == before.settings.law;
    const bool isSameNoise = design.noise == before.noise;
    for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
        Channel& own = channels_[channel];
        own.hum = other.channels_[channel].hum;
        if (!isSameLaw || !isSameNoise) restartHum(design, channel);
        if (design.settings.link && channel > 0) continue;

        const Channel& source = other.channels_[before.settings.link ? 0 : channel];
        own.tracker = source.tracker;
        own.wiener = source.wiener;
        if (!before.settings.adapt || !isSameNoise) restartNoise(design, channel);
        if (!isSameLaw || !isSameNoise) own.wiener.restart();
    }
}

void CellEstimator::restartNoise(const GateDesign& design, std::size_t channel) {
    channels_[channel].tracker.restart(design.settings.noise ? learnedNoise(design, channel)
                                                             : std::span<const float>());
}

void CellEstimator::restartHum(const GateDesign& design, std::size_t channel) {
    if (!design.noise->hums.empty()) channels_[channel].hum.restart(design.noise->hums[channel]);
}

const HumResidue* CellEstimator::followHum(const GateDesign& design, ChannelGroup group,
                                           std::span<const History> channels, Workspace& work) {
    if (design.noise->hums.empty()) return nullptr;
    work.residue = {};
    for (std::size_t channel = group.first; channel < group.first + group.count; ++channel) {
        channels_[channel].hum.hear(design.noise->hums[channel], work.grid, work.spectra.front().of(channels, channel),
                                    channels_[group.first].wiener.presence(), work.residue);
    }
    takeMean(work.residue.power, group);
    takeMean(work.residue.inPhase, group);
    return &work.residue;
}

void CellEstimator::wienerGains(const GateDesign& design, ChannelGroup group, std::span<const History> channels,
                                Workspace& work, std::span<float> gains) {
    wienerGains(design, design.noiseScales, group, channels, work, gains);
}

void CellEstimator::wienerGains(const GateDesign& design, std::span<const float> noiseScales, ChannelGroup group,
                                std::span<const History> channels, Workspace& work, std::span<float> gains) {
    const GateSettings& settings = design.settings;
    Channel& own = channels_[group.first];
    std::ranges::fill(work.gains, 0);
    std::ranges::fill(work.powers, 0);
    for (InputSpectra& spectra : work.spectra) {
        measureCells(spectra, group, channels, work);
        if (settings.adapt) own.tracker.hear(work.framePowers);
        own.wiener.hear({work.framePowers, settings.adapt ? own.tracker.noise() : learnedNoise(design, group.first),
                         noiseScales, settings.adapt || settings.noise, followHum(design, group, channels, work)},
                        work.scratch, work.gains);
        for (std::size_t cell = 0; cell < work.powers.size(); ++cell) work.powers[cell] += work.framePowers[cell];
    }
    design.cellMap->bandGains(work.gains, work.powers, gains);
}

void CellEstimator::adaptedThresholds(const GateDesign& design, ChannelGroup group, std::span<const History> channels,
                                      Workspace& work, std::span<float> thresholds) {
    adaptedThresholds(design, design.settings.multiple, group, channels, work, thresholds);
}

void CellEstimator::adaptedThresholds(const GateDesign& design, float multiple, ChannelGroup group,
                                      std::span<const History> channels, Workspace& work, std::span<float> thresholds) {
    NoiseTracker& tracker = channels_[group.first].tracker;
    for (InputSpectra& spectra : work.spectra) {
        measureCells(spectra, group, channels, work);
        tracker.hear(work.framePowers);
    }
    design.cellMap->bandPowers(tracker.noise(), thresholds);
    for (float& value : thresholds) value = std::max(multiple * std::sqrt(value), kLowestAdaptedThreshold);
}

}  // namespace bandsplit
