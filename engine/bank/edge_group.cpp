#include "engine/bank/edge_group.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/window.hpp"

namespace bandsplit {
namespace {

/// Puts the end of the kernel's main lobe where the first alias of the last tap falls.
double spreadBeta(std::size_t spread, std::size_t halfTaps, std::size_t gridSize) {
    return 0.98 * kPi * static_cast<double>(spread) *
           (1 - static_cast<double>(halfTaps) / static_cast<double>(gridSize));
}

}  // namespace

// Aliasing is worst at the last tap. A long taper is so small there that oversampling by 1.25 is enough.
std::size_t EdgeGroup::gridSize(std::size_t halfTaps) {
    return fastFftSize(std::max({std::size_t{64}, std::min<std::size_t>(4 * halfTaps, 1024), 5 * halfTaps / 2}));
}

AlignedBuffer<float> EdgeGroup::compensate(AlignedBuffer<float> taper) {
    const std::size_t size = gridSize(taper.size() - 1);
    const double beta = spreadBeta(kSpread, taper.size() - 1, size);
    const double peak = besselI0(beta);
    for (std::size_t n = 0; n < taper.size(); ++n) {
        const double x = kPi * static_cast<double>(kSpread * n) / static_cast<double>(size);
        const double root = std::sqrt(beta * beta - x * x);
        const double transform = kSpread * std::sinh(root) / (root * peak);
        taper[n] = static_cast<float>(-taper[n] / transform);  // a sine is minus the imaginary part
    }
    return taper;
}

EdgeGroup::EdgeGroup(std::span<const Edge> edges, std::shared_ptr<const AlignedBuffer<float>> compensatedTaper)
    : taper_(std::move(compensatedTaper)), fft_(gridSize(halfTaps())) {
    const double beta = spreadBeta(kSpread, halfTaps(), fft_.size());
    const double peak = besselI0(beta);
    constexpr int reach = kSpread / 2;
    spreads_.reserve(edges.size());
    for (const Edge& edge : edges) {
        const double position = edge.radians / (2 * kPi) * static_cast<double>(fft_.size());
        const int first = static_cast<int>(std::ceil(position)) - reach;
        Spread spread{{},
                      static_cast<std::uint32_t>(edge.index),
                      static_cast<std::uint32_t>(std::max(first, 0)),
                      edge.radians / kPi};
        for (int point = first; point < first + 2 * reach; ++point) {
            const double x = (point - position) / reach;
            const double weight = besselI0(beta * std::sqrt(std::max(0.0, 1 - x * x))) / peak;
            // Sines are odd, so a point below 0 folds over with its sign changed.
            spread.weights.at(std::abs(point) - spread.firstPoint) += static_cast<float>(point < 0 ? -weight : weight);
        }
        spreads_.push_back(spread);
    }
}

bool EdgeGroup::isAudible(std::span<const float> gains) const {
    return std::any_of(spreads_.begin(), spreads_.end(),
                       [&](const Spread& spread) { return gains[spread.edge] != gains[spread.edge + 1]; });
}

void EdgeGroup::addTo(float* halfFilter, std::span<const float> gains, float* grid, Complex* spectrum) const {
    std::fill_n(grid, fft_.size(), 0.0F);
    double centreTap = 0;
    // Neighbours write to overlapping points, which stalls the processor; a stride keeps them apart in time.
    constexpr std::size_t stride = 16;
    for (std::size_t first = 0; first < stride; ++first) {
        for (std::size_t i = first; i < spreads_.size(); i += stride) {
            const Spread& spread = spreads_[i];
            const float step = gains[spread.edge] - gains[spread.edge + 1];
            const std::array<float, kSpread> weights = spread.weights;
            float* points = grid + spread.firstPoint;
            for (std::size_t k = 0; k < kSpread; ++k) points[k] += step * weights[k];
            centreTap += step * spread.centreTap;
        }
    }
    fft_.forward(grid, spectrum);
    const float* taper = taper_->data();
    const auto* parts = reinterpret_cast<const float*>(spectrum);
    for (std::size_t n = 0, count = taper_->size(); n < count; ++n) halfFilter[n] += taper[n] * parts[2 * n + 1];
    halfFilter[0] += static_cast<float>(centreTap);
}

}  // namespace bandsplit
