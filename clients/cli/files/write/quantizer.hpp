#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace bandsplit {

/// Rounds floats to integers of 4 to 32 bits, and saturates them. Up to 16 bits it adds triangular dither, except to a
/// run of samples that are whole numbers already: silence and unchanged audio gain no noise.
class Quantizer {
public:
    /// Files that will be mixed take different `ditherNumber`s, so that their noise does not add up in phase.
    Quantizer(int bits, std::size_t ditherNumber);

    /// Writes one run of one channel to `integers`, in the highest bits.
    void convert(std::span<const float> samples, std::int32_t* integers);

    /// The largest magnitude so far.
    float peak() const { return peak_; }

private:
    void drawDither(std::size_t count);

    int bits_;
    /// Several generators, which run side by side in one vector.
    std::array<std::uint32_t, 16> random_{};
    std::vector<float> dither_;
    float peak_ = 0;
};

}  // namespace bandsplit
