#include "engine/split/arcs.hpp"

#include <algorithm>

namespace bandsplit {
namespace {

ArcEdge mirroredEdge(const ArcEdge& edge, double aboutHz) { return {2 * aboutHz - edge.hz, edge.halfTaps}; }

std::vector<Arc> arcsRoundTheCircle(const BankSpec& spec) {
    std::vector<Arc> arcs;
    ArcEdge below;
    for (const float hz : spec.layout.edgesHz) {
        if (hz >= spec.rateHz) break;
        arcs.push_back({below, {hz, spec.taps / 2}, arcs.size()});
        below = arcs.back().high;
    }
    arcs.front().low = {below.hz - spec.rateHz, below.halfTaps};
    return arcs;
}

}  // namespace

std::vector<Arc> arcsOf(const BandShapes& shapes, bool complexSignal) {
    const BankSpec& spec = shapes.spec();
    const Layout& layout = spec.layout;
    const double nyquistHz = spec.rateHz / 2;
    std::vector<Arc> arcs;
    if (layout.weights) {
        for (std::size_t band = 0; band < shapes.bands(); ++band)
            arcs.push_back({{-nyquistHz}, {nyquistHz}, band, true});
        return arcs;
    }
    const auto isPastNyquist = [&](float hz) { return hz >= nyquistHz && hz < spec.rateHz; };
    if (complexSignal && layout.name == "custom" && std::ranges::any_of(layout.edgesHz, isPastNyquist)) {
        return arcsRoundTheCircle(spec);
    }

    std::vector<ArcEdge> edges;
    for (std::size_t e = 0; e + 1 < shapes.bands() && shapes.halfTaps(e) > 0; ++e) {
        edges.push_back({layout.edgesHz[e], shapes.halfTaps(e)});
    }
    if (edges.empty()) return {{{-nyquistHz}, {nyquistHz}, 0, true}};
    arcs.push_back({mirroredEdge(edges.front(), 0), edges.front(), 0, true});
    for (std::size_t e = 1; e < edges.size(); ++e) arcs.push_back({edges[e - 1], edges[e], e});
    arcs.push_back({edges.back(), mirroredEdge(edges.back(), nyquistHz), edges.size(), true});
    for (std::size_t e = 1; complexSignal && e < edges.size(); ++e) {
        arcs.push_back({mirroredEdge(edges[e], 0), mirroredEdge(edges[e - 1], 0), e});
    }
    return arcs;
}

}  // namespace bandsplit
