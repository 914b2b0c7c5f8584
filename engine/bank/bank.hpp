#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "engine/bank/band_shapes.hpp"
#include "engine/dsp/aligned_buffer.hpp"

namespace bandsplit {

class EdgeGroup;
class EdgeCache;

/// The filters of a layout. Each edge is one linear-phase low-pass and a band is the difference of two, so with gains g
/// the whole bank is  g[last] * delay + sum over edges e of (g[e] - g[e + 1]) * lowpass[e],  and with equal gains
/// exactly a delay. Immutable, so any thread may use it.
class Bank {
public:
    explicit Bank(const BankSpec& spec);
    /// Quicker, for a caller that designs one bank after another.
    Bank(const BankSpec& spec, EdgeCache& cache);
    ~Bank();

    /// Up to this many edges of one length are stored tap by tap. More go into an EdgeGroup, which is then quicker.
    static constexpr std::size_t kMaxDenseEdges = 32;
    static constexpr std::size_t kMostDenseEdges = kMaxDenseEdges;  // its name in 0.1

    const BandShapes& shapes() const { return shapes_; }
    const BankSpec& spec() const { return shapes_.spec(); }
    std::size_t bands() const { return shapes_.bands(); }
    std::size_t delay() const { return spec().taps / 2; }

    /// Working memory for fold() on any bank of this many taps.
    struct Scratch {
        explicit Scratch(std::size_t taps);
        AlignedBuffer<float> grid;
        AlignedBuffer<Complex> spectrum;
    };

    /// Folds the bands, each times its linear gain, into one filter. Writes the centre tap and the `reach` taps after
    /// it to `halfFilter`, which has room for delay() + 1, and returns `reach`; later taps are zero but not written.
    /// Does not allocate.
    std::size_t fold(std::span<const float> gains, float* halfFilter, Scratch& scratch) const;

    /// All spec().taps taps of that filter, or of one band alone. These allocate.
    std::vector<float> impulseResponse(std::span<const float> gains) const;
    std::vector<float> bandImpulseResponse(std::size_t band) const;

private:
    struct DenseEdge {
        std::size_t edge;
        std::shared_ptr<const AlignedBuffer<float>> halfFilter;
    };

    void design(EdgeCache& cache);

    BandShapes shapes_;
    std::size_t activeEdges_ = 0;  // those below Nyquist
    std::vector<DenseEdge> denseEdges_;
    std::vector<EdgeGroup> groups_;
};

}  // namespace bandsplit
