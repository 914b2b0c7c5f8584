#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/dsp/aligned_buffer.hpp"

namespace bandsplit {

/// Lim and Farhang-Boroujeny's fast filter bank, as Diniz and others describe it: the tree of a radix-2 FFT with a
/// half-band filter and its complement in place of each butterfly. Level l, from 0, has 2^l filters, each a shifted
/// copy of one low-pass with its taps size / 2^(l + 1) samples apart.
///
/// All channels are linear-phase with one delay, and sum to that delay. Each is flat within 0.31 of a channel from its
/// centre, at -6 dB halfway to the next, and under -88 dB from 0.69 on.
///
/// Only what is read is computed: branches that lead to no wanted channel are left out, and so are a filter's output
/// samples that no reading depends on. A reading is the same however seldom it is taken.
class FastFilterBank {
public:
    /// Of `size` channels round the unit circle, computes the `count` whose centres lie at first, first + 1 ... times
    /// rate / size. `size` and `count` are powers of two, 2 <= count <= size; `first` need not be whole.
    FastFilterBank(std::size_t size, double first, std::size_t count);

    static std::size_t delayOfSize(std::size_t size);

    std::size_t channels() const { return levels_.back().outputs; }
    /// Complex multiplications for each input sample when every sample is read: 2 * size + 23 for a whole tree.
    std::size_t multiplicationsPerSample() const;
    /// How many have been done so far.
    std::size_t multiplicationsDone() const { return multiplicationsDone_; }

    void push(std::span<const float> samples);
    /// Each channel's newest output sample.
    void read(std::span<Complex> channels);

private:
    /// The last `depth` samples of several complex signals, as rows of one sample from each, oldest first.
    class Rows {
    public:
        Rows(std::size_t width, std::size_t depth);

        std::size_t depth() const { return depth_; }
        /// Makes room for `count` new rows, at most depth(), which the caller then fills.
        void advance(std::size_t count);
        /// The start of the last `count` rows, in the real part (0) or the imaginary part (1).
        float* last(std::size_t part, std::size_t count) {
            return &values_[(part * capacity_ + end_ - count) * width_];
        }

    private:
        std::size_t width_;
        std::size_t depth_;
        std::size_t capacity_;
        std::size_t end_;
        AlignedBuffer<float> values_;
    };

    struct Level {
        std::size_t filters;
        std::size_t outputs;  // twice the filters where their complements are wanted too
        std::size_t pairs;    // of taps, in each filter
        std::size_t spacing;  // samples from the centre tap to the first
        AlignedBuffer<float> cosines;
        AlignedBuffer<float> sines;

        std::size_t delay() const { return (2 * pairs - 1) * spacing; }
    };

    void runLevel(const Level& level, Rows& input, Rows& output, std::size_t count);

    std::vector<Level> levels_;
    std::vector<Rows> signals_;  // each level's input, then the channels
    AlignedBuffer<float> passed_;
    std::size_t unread_ = 0;
    std::size_t multiplicationsDone_ = 0;
};

}  // namespace bandsplit
