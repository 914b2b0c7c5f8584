#include "engine/gate/gate_design.hpp"

#include <algorithm>
#include <optional>

#include "engine/dsp/decibels.hpp"
#include "engine/gate/gate.hpp"

namespace bandsplit {
namespace {

bool isSameBand(const BandShapes& a, const BandShapes& b, std::size_t band) {
    const BankSpec& x = a.spec();
    const BankSpec& y = b.spec();
    if (a.bands() != b.bands() || x.window != y.window || x.layout.weights != y.layout.weights) return false;
    return std::ranges::all_of(std::array{band - 1, band}, [&](std::size_t edge) {
        return edge >= x.layout.edgesHz.size() ||
               (x.layout.edgesHz[edge] == y.layout.edgesHz[edge] && a.halfTaps(edge) == b.halfTaps(edge));
    });
}

}  // namespace

struct GateDesigner::Cache {
    explicit Cache(const Geometry& shape) : geometry(shape), timing(shape) {}

    void useBank(const BandShapes& next) {
        if (shapes && shapes->spec() == next.spec()) return;
        BankSpec shorter = next.spec();
        shorter.taps = 2 * std::max(timing.unhurriedHalfTaps(), geometry.taps / 4) + 1;
        const BandShapes hurried(std::move(shorter));
        auto made = std::make_shared<BankProbes>();
        for (std::size_t band = 0; band < next.bands(); ++band) {
            made->bands.push_back(shapes && isSameBand(*shapes, next, band)
                                      ? probes->bands[band]
                                      : std::make_shared<const BandProbes>(probesOfBand(band, next, hurried, timing)));
            for (const BandProbe& probe : *made->bands.back()) {
                made->longestLeadSamples = std::max(made->longestLeadSamples, probe.leadSamples());
            }
        }
        layout = std::make_shared<const Layout>(next.spec().layout);
        shapes = next;
        probes = std::move(made);
    }

    Geometry geometry;
    DetectorTiming timing;
    std::optional<BandShapes> shapes;
    std::shared_ptr<const Layout> layout;
    std::shared_ptr<const BankProbes> probes;
};

GateDesigner::GateDesigner(const Geometry& geometry) : cache_(std::make_unique<Cache>(geometry)) {}

GateDesigner::~GateDesigner() = default;

std::shared_ptr<const GateDesign> GateDesigner::design(const Settings& settings, const BandShapes& shapes) {
    const GateSettings& gate = settings.gate;
    cache_->useBank(shapes);
    const double hopsPerSecond = cache_->geometry.format.rateHz / static_cast<double>(cache_->geometry.hop);
    GateDesign design{
        gate.law, gate.link, gate.sharpness, {gate.attackMs, gate.releaseMs, hopsPerSecond}, cache_->layout};
    design.probes = cache_->probes;
    const auto floor = static_cast<float>(dbToAmplitude(gate.floorDb));
    for (const BandSettings& band : settings.bands) {
        design.floors.push_back(band.gate ? floor : 1);
        design.thresholds.push_back(static_cast<float>(dbToAmplitude(band.thresholdDb)));
    }
    return std::make_shared<const GateDesign>(std::move(design));
}

}  // namespace bandsplit
