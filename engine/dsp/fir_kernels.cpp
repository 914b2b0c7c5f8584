#include "engine/dsp/fir_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/fir_kernels.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bandsplit::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Fills as many runs of `Vectors` vectors as fit from `i` on, and returns where they end. The smallest taps come
/// first, which keeps the rounding errors of a long filter near those of its largest.
template <std::size_t Vectors, typename Tag>
HWY_INLINE std::size_t filterRuns(Tag d, float* y, const float* x, std::span<const float> h, std::size_t i,
                                  std::size_t count) {
    constexpr std::size_t lanes = hn::MaxLanes(Tag());
    for (; i + Vectors * lanes <= count; i += Vectors * lanes) {
        hn::Vec<Tag> sums[Vectors];
        for (auto& sum : sums) sum = hn::Zero(d);
        for (std::size_t n = h.size() - 1; n > 0; --n) {
            for (std::size_t v = 0; v < Vectors; ++v) {
                const float* centre = x + i + v * lanes;
                sums[v] = hn::MulAdd(hn::Set(d, h[n]), hn::LoadU(d, centre - n) + hn::LoadU(d, centre + n), sums[v]);
            }
        }
        for (std::size_t v = 0; v < Vectors; ++v) {
            const std::size_t at = i + v * lanes;
            hn::StoreU(hn::MulAdd(hn::Set(d, h[0]), hn::LoadU(d, x + at), sums[v]), d, y + at);
        }
    }
    return i;
}

void filterSymmetrically(float* y, const float* x, std::span<const float> halfFilter, std::size_t count) {
    std::size_t done = filterRuns<4>(hn::CappedTag<float, 16>(), y, x, halfFilter, 0, count);
    done = filterRuns<1>(hn::CappedTag<float, 16>(), y, x, halfFilter, done, count);
    filterRuns<1>(hn::CappedTag<float, 1>(), y, x, halfFilter, done, count);
}

}  // namespace bandsplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandsplit::kernels {

HWY_EXPORT(filterSymmetrically);

void filterSymmetrically(float* y, const float* x, std::span<const float> halfFilter, std::size_t count) {
    HWY_DYNAMIC_DISPATCH(filterSymmetrically)(y, x, halfFilter, count);
}

}  // namespace bandsplit::kernels
#endif
