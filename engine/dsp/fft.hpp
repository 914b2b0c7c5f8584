#pragma once

#include <cstddef>
#include <string>

#include "engine/dsp/aligned_buffer.hpp"

namespace bandsplit {

struct FftPlan;

// Plans are made once for each size and kept, so these classes are cheap handles. Constructing one locks and may plan:
// never on the audio thread. Transforms may run on any number of threads at once, and at sizes from fastFftSize() they
// do not allocate. Arrays start on kAlignmentBytes and do not overlap. Nothing is scaled: there and back gains `size`.

/// `size` real samples <-> size / 2 + 1 bins.
class RealFft {
public:
    explicit RealFft(std::size_t size);

    std::size_t size() const { return size_; }
    std::size_t bins() const { return size_ / 2 + 1; }
    void forward(const float* samples, Complex* spectrum) const;
    /// Leaves `spectrum` in an undefined state.
    void inverse(Complex* spectrum, float* samples) const;

private:
    bool isPaired() const { return size_ % 2 == 0; }

    std::size_t size_;
    const FftPlan* forward_;
    const FftPlan* inverse_;
    const Complex* forwardTwiddles_;
    const Complex* inverseTwiddles_;
};

class ComplexFft {
public:
    explicit ComplexFft(std::size_t size);

    std::size_t size() const { return size_; }
    void forward(const Complex* samples, Complex* spectrum) const;
    void inverse(const Complex* spectrum, Complex* samples) const;

private:
    std::size_t size_;
    const FftPlan* forward_;
    const FftPlan* inverse_;
};

/// The least of 2^k (k < 20), 3 * 2^k and 5 * 2^k that is at least `minimum` and at least 16.
std::size_t fastFftSize(std::size_t minimum);

/// Plans start as estimates, which are instant. This times the alternatives for one such plan, for about `seconds` at
/// most, and swaps the best in while it is in use. Constructors wait meanwhile. False when none was left to measure.
bool measureOneFftPlan(double seconds);

/// What has been measured, as text to keep. Plans made after an import use it.
std::string exportFftWisdom();
bool importFftWisdom(const std::string& wisdom);

}  // namespace bandsplit
