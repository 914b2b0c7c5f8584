#pragma once

#include <cstddef>
#include <memory>
#include <tuple>
#include <vector>

#include "engine/bank/edge_cache.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/split/arcs.hpp"

namespace bandsplit {

/// Bins from `first` up to, but not including, `end`. They count round the circle, so they may be negative.
struct BinRange {
    std::ptrdiff_t first = 0;
    std::ptrdiff_t end = 0;

    std::size_t count() const { return static_cast<std::size_t>(end - first); }
    bool operator==(const BinRange&) const = default;
};

/// An arc with both its transitions, on an FFT of `fftSize`. It never has more bins than that.
BinRange arcExtent(const Arc& arc, const BankSpec& spec, std::size_t fftSize);

/// The window method's responses on the bins of an FFT, without their stop-bands. Each edge is cut off where its
/// transition ends, at the same bins for the bands on both sides, so the responses still sum to exactly 1.
class ArcResponses {
public:
    explicit ArcResponses(std::size_t fftSize) : fft_(fftSize) {}

    /// One value for each bin of arcExtent().
    std::vector<float> of(const Arc& arc, const BankSpec& spec);

private:
    /// What an edge adds to an ideal step, over the bins of its transition.
    std::shared_ptr<const std::vector<float>> ripple(const ArcEdge& edge, const BankSpec& spec);

    ComplexFft fft_;
    EdgeCache tapers_;
    RecentCache<std::tuple<Window, double, std::size_t, double>, std::vector<float>> ripples_{1 << 20};
};

}  // namespace bandsplit
