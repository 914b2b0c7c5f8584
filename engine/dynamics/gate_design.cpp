#include "engine/dynamics/gate_design.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "engine/dsp/decibels.hpp"
#include "engine/dynamics/gate.hpp"
#include "engine/noise/noise_profile.hpp"

namespace bandsplit {
namespace {

/// With thresholds this far above the noise, the wiener law takes the noise as it is.
constexpr double kNeutralMultiple = 2.5;

bool isSameBand(const BandShapes& a, const BandShapes& b, std::size_t band) {
    const BankSpec& x = a.spec();
    const BankSpec& y = b.spec();
    if (a.bands() != b.bands() || x.window != y.window || x.softness != y.softness) return false;
    return x.layout.weights == y.layout.weights &&
           std::ranges::all_of(std::array{band - 1, band}, [&](std::size_t edge) {
               return edge >= x.layout.edgesHz.size() ||
                      (x.layout.edgesHz[edge] == y.layout.edgesHz[edge] && a.halfTaps(edge) == b.halfTaps(edge));
           });
}

CellNoise noiseInCells(const NoiseProfile& profile, const CellGrid& grid, std::size_t channels) {
    CellNoise noise{.mean = std::vector<float>(grid.cells())};
    for (std::size_t channel = 0; channel < channels; ++channel) {
        if (channel < profile.channels()) {
            noise.channels.push_back(grid.expectedPowers(
                [&](double lowHz, double highHz) { return profile.power(channel, lowHz, highHz); }));
            noise.hums.emplace_back(profile, channel, grid);
        } else {
            noise.channels.push_back(noise.channels[channel % profile.channels()]);
            noise.hums.push_back(noise.hums[channel % profile.channels()]);
        }
        for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
            noise.mean[cell] += noise.channels[channel][cell] / static_cast<float>(channels);
        }
    }
    // A gain made for one phase of a tone is wrong at another, so the frame must be the only one, and on time.
    const bool isOnTime =
        grid.frames().size() == 1 && std::abs(static_cast<double>(grid.leadSamples())) < 0.002 * grid.rateHz();
    if (!isOnTime || std::ranges::all_of(noise.hums, [](const Hum& hum) { return hum.tones.empty(); }))
        noise.hums.clear();
    return noise;
}

}  // namespace

/// Each part is made when a design first needs it, and kept until what it depends on changes.
struct GateDesigner::Cache {
    explicit Cache(const Geometry& shape) : geometry(shape), timing(shape), grid(shape) {}

    void use(const BandShapes& nextShapes, const std::shared_ptr<const NoiseProfile>& learned) {
        const std::shared_ptr<const NoiseProfile>& nextProfile = learned ? learned : white;
        if (!profile || (profile != nextProfile && profile->numbers() != nextProfile->numbers())) {
            noise.reset();
            bandNoise.clear();
        }
        profile = nextProfile;
        if (shapes && shapes->spec() == nextShapes.spec()) return;
        shapes = std::make_shared<const BandShapes>(nextShapes);
        cellMap.reset();
        bandNoise.clear();
    }

    void makeProbes() {
        if (probedShapes == shapes) return;
        const BankProber prober(*shapes, timing);
        auto made = std::make_shared<BankProbes>();
        for (std::size_t band = 0; band < shapes->bands(); ++band) {
            made->bands.push_back(probedShapes && isSameBand(*probedShapes, *shapes, band)
                                      ? probes->bands[band]
                                      : std::make_shared<const BandProbes>(prober.probesOf(band)));
            for (const BandProbe& probe : *made->bands.back()) {
                made->longestLeadSamples = std::max(made->longestLeadSamples, probe.leadSamples());
            }
        }
        probes = std::move(made);
        probedShapes = shapes;
    }

    void makeCellParts() {
        if (!cellMap) cellMap = std::make_shared<const CellMap>(grid, *shapes);
        if (!noise) noise = std::make_shared<const CellNoise>(noiseInCells(*profile, grid, geometry.format.channels));
    }

    std::vector<float> noiseScales(const GateDesign& design) {
        if (design.settings.adapt) {
            std::vector<float> scales(grid.cells(),
                                      static_cast<float>(std::pow(design.settings.multiple / kNeutralMultiple, 2)));
            return scales;
        }
        if (bandNoise.empty()) bandNoise = profile->bandPowers(*shapes);
        std::vector<double> scales(design.bands());
        for (std::size_t band = 0; band < scales.size(); ++band) {
            scales[band] = std::pow(design.thresholds[band] / kNeutralMultiple, 2) /
                           std::max(bandNoise[band], dbToPower(kLowestDb));
        }
        return cellMap->cellMeans(scales);
    }

    std::size_t hopsOf(double samples) const {
        return static_cast<std::size_t>(std::lround(std::max(samples, 0.0) / static_cast<double>(geometry.hop)));
    }

    Geometry geometry;
    DetectorTiming timing;
    CellGrid grid;
    std::shared_ptr<const NoiseProfile> white = std::make_shared<const NoiseProfile>(NoiseProfile::white());

    std::shared_ptr<const BandShapes> shapes;
    std::shared_ptr<const NoiseProfile> profile;

    std::shared_ptr<const BandShapes> probedShapes;
    std::shared_ptr<const BankProbes> probes;
    std::shared_ptr<const CellMap> cellMap;
    std::shared_ptr<const CellNoise> noise;
    std::vector<double> bandNoise;
};

GateDesigner::GateDesigner(const Geometry& geometry) : cache_(std::make_unique<Cache>(geometry)) {}

GateDesigner::~GateDesigner() = default;

std::shared_ptr<const GateDesign> GateDesigner::design(const Settings& settings, const BandShapes& shapes) {
    Cache& cache = *cache_;
    const GateSettings& gate = settings.gate;
    cache.use(shapes, gate.noise);

    const double hopsPerSecond = cache.geometry.format.rateHz / static_cast<double>(cache.geometry.hop);
    GateDesign design{
        gate, {gate.attackMs, gate.releaseMs, hopsPerSecond}, {cache.shapes, &cache.shapes->spec().layout}};
    const auto floor = static_cast<float>(dbToAmplitude(gate.floorDb));
    for (const BandSettings& band : settings.bands) {
        design.floors.push_back(band.gate ? floor : 1);
        design.thresholds.push_back(static_cast<float>(dbToAmplitude(band.thresholdDb)));
    }
    if (design.usesCells()) {
        cache.makeCellParts();
        design.cellMap = cache.cellMap;
        design.noise = cache.noise;
    }
    if (gate.law == GateLaw::wiener) {
        design.noiseScales = cache.noiseScales(design);
        design.holdHops = cache.hopsOf(static_cast<double>(cache.grid.leadSamples()));
    } else {
        cache.makeProbes();
        design.probes = cache.probes;
        design.holdHops = cache.hopsOf(cache.probes->longestLeadSamples);
    }
    return std::make_shared<const GateDesign>(std::move(design));
}

}  // namespace bandsplit
