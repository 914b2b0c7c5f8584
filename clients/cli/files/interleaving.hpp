#pragma once

#include <cstddef>
#include <span>

// Between one array for each channel and one of whole frames. Stereo has loops of its own, which can be vectorised.
namespace bandsplit {

/// Channel c begins at `planes + c * planeStride`.
template <typename Sample>
void interleave(const Sample* planes, std::size_t planeStride, std::size_t channels, std::size_t frames, Sample* out) {
    if (channels == 2) {
#pragma omp simd
        for (std::size_t i = 0; i < frames; ++i) {
            out[2 * i] = planes[i];
            out[2 * i + 1] = planes[planeStride + i];
        }
        return;
    }
    for (std::size_t c = 0; c < channels; ++c) {
        for (std::size_t i = 0; i < frames; ++i) out[i * channels + c] = planes[c * planeStride + i];
    }
}

/// Fills each channel from its frame `first` on.
inline void deinterleave(const float* in, std::size_t frames, std::span<float* const> channels, std::size_t first) {
    if (channels.size() == 2) {
        float* left = channels[0] + first;
        float* right = channels[1] + first;
#pragma omp simd
        for (std::size_t i = 0; i < frames; ++i) {
            left[i] = in[2 * i];
            right[i] = in[2 * i + 1];
        }
        return;
    }
    for (std::size_t c = 0; c < channels.size(); ++c) {
        float* samples = channels[c] + first;
        for (std::size_t i = 0; i < frames; ++i) samples[i] = in[i * channels.size() + c];
    }
}

}  // namespace bandsplit
