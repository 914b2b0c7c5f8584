#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace bandsplit {

/// Rounds floats to integers of 8 to 32 bits, and saturates them. Up to 16 bits it adds triangular dither, except to a
/// run of samples that are whole numbers already: silence and unchanged audio gain no noise.
class Quantizer {
public:
    explicit Quantizer(int bits);

    /// Writes one run of one channel to every `stride`th element of `integers`, in the highest bits.
    void convert(std::span<const float> samples, std::int32_t* integers, std::size_t stride);

    /// The largest magnitude so far, and whether any sample lay beyond full scale.
    float peak() const { return peak_; }
    bool hasClipped() const { return peak_ > 1.00001F; }

private:
    int bits_;
    std::uint64_t random_;
    float peak_ = 0;
};

}  // namespace bandsplit
