#include "engine/dsp/analysis_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsp/analysis_kernels.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bandsplit::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using AnalysisFloats = hn::CappedTag<float, 16>;
constexpr std::size_t kAnalysisLanes = hn::MaxLanes(AnalysisFloats());

void sumProducts(float* sum, const float* x, const float* y, std::size_t floats) {
    float real = 0;
    float imaginary = 0;
    std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    // `straight` gathers (re re, im im) and `crossed` (re im, im re).
    const AnalysisFloats d;
    auto straight = hn::Zero(d);
    auto crossed = hn::Zero(d);
    for (; i + kAnalysisLanes <= floats; i += kAnalysisLanes) {
        const auto a = hn::LoadU(d, x + i);
        const auto b = hn::LoadU(d, y + i);
        straight = hn::MulAdd(a, b, straight);
        crossed = hn::MulAdd(a, hn::Reverse2(d, b), crossed);
    }
    real = hn::GetLane(hn::SumOfLanes(d, hn::OddEven(hn::Neg(straight), straight)));
    imaginary = hn::GetLane(hn::SumOfLanes(d, crossed));
#endif
    for (; i < floats; i += 2) {
        real += x[i] * y[i] - x[i + 1] * y[i + 1];
        imaginary += x[i] * y[i + 1] + x[i + 1] * y[i];
    }
    sum[0] = real;
    sum[1] = imaginary;
}

// c a + conj(c) b = re(c) (a + b) + i im(c) (a - b), so a pair of taps costs one complex multiplication.
template <typename Tag>
HWY_INLINE void filterHalfBandsAt(Tag d, SplitComplex<float> out, SplitComplex<const float> x, const TapPairs& taps,
                                  std::size_t i) {
    const float* xReal = x.real + i;
    const float* xImaginary = x.imaginary + i;
    auto real = hn::Set(d, 0.5F) * hn::LoadU(d, xReal);
    auto imaginary = hn::Set(d, 0.5F) * hn::LoadU(d, xImaginary);
    std::size_t tap = i & (taps.period - 1);
    for (std::size_t j = 0, away = taps.spacing; j < taps.pairs; ++j, away += 2 * taps.spacing, tap += taps.period) {
        const auto cosine = hn::LoadU(d, taps.coefficients.real + tap);
        const auto sine = hn::LoadU(d, taps.coefficients.imaginary + tap);
        const auto olderReal = hn::LoadU(d, xReal - away);
        const auto newerReal = hn::LoadU(d, xReal + away);
        const auto olderImaginary = hn::LoadU(d, xImaginary - away);
        const auto newerImaginary = hn::LoadU(d, xImaginary + away);
        real = real + hn::MulAdd(cosine, olderReal + newerReal, sine * (newerImaginary - olderImaginary));
        imaginary = imaginary + hn::MulAdd(cosine, olderImaginary + newerImaginary, sine * (olderReal - newerReal));
    }
    hn::StoreU(real, d, out.real + i);
    hn::StoreU(imaginary, d, out.imaginary + i);
}

void filterHalfBands(SplitComplex<float> out, SplitComplex<const float> x, TapPairs taps, std::size_t count) {
    std::size_t i = 0;
    for (; i + kAnalysisLanes <= count; i += kAnalysisLanes) filterHalfBandsAt(AnalysisFloats(), out, x, taps, i);
    for (; i < count; ++i) filterHalfBandsAt(hn::CappedTag<float, 1>(), out, x, taps, i);
}

}  // namespace bandsplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandsplit::kernels {

HWY_EXPORT(sumProducts);
HWY_EXPORT(filterHalfBands);

Complex sumProducts(const Complex* x, const Complex* y, std::size_t count) {
    Complex sum;
    HWY_DYNAMIC_DISPATCH(sumProducts)
    (reinterpret_cast<float*>(&sum), reinterpret_cast<const float*>(x), reinterpret_cast<const float*>(y), 2 * count);
    return sum;
}

void filterHalfBands(SplitComplex<float> out, SplitComplex<const float> x, const TapPairs& taps, std::size_t count) {
    HWY_DYNAMIC_DISPATCH(filterHalfBands)(out, x, taps, count);
}

}  // namespace bandsplit::kernels
#endif
