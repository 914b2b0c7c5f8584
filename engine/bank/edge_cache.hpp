#pragma once

#include <cstddef>
#include <memory>
#include <tuple>
#include <vector>

#include "engine/dsp/aligned_buffer.hpp"
#include "engine/dsp/window.hpp"
#include "engine/support/recent_cache.hpp"

namespace bandsplit {

/// Designs the pieces of edges, and keeps recent ones: when one edge moves, the others cost nothing. Each piece starts
/// at the centre tap and has halfTaps more. One thread only.
class EdgeCache {
public:
    using Taps = std::shared_ptr<const AlignedBuffer<float>>;

    /// window(n) / (pi n), and 0 at the centre. Times sin(radians n) it is a low-pass.
    Taps taper(const Window& window, std::size_t halfTaps);
    /// The taper as an EdgeGroup needs it.
    Taps groupTaper(const Window& window, std::size_t halfTaps);
    Taps lowpass(const Window& window, std::size_t halfTaps, double radians);
    /// The same, but quicker if it is what was last asked for under this number.
    Taps lowpassOfEdge(std::size_t edge, const Window& window, std::size_t halfTaps, double radians);

private:
    static constexpr std::size_t kBudgetTaps = 1 << 18;

    RecentCache<std::tuple<Window, std::size_t>, AlignedBuffer<float>> tapers_{kBudgetTaps};
    RecentCache<std::tuple<Window, std::size_t>, AlignedBuffer<float>> groupTapers_{kBudgetTaps};
    RecentCache<std::tuple<Window, std::size_t, double>, AlignedBuffer<float>> lowpasses_{kBudgetTaps};
    std::vector<std::pair<std::tuple<Window, std::size_t, double>, Taps::weak_type>> lastOfEdges_;
};

}  // namespace bandsplit
