#include "engine/noise/detail/network_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/noise/detail/network_kernels.cpp"
#include <hwy/foreach_target.h>  // must come before highway.h
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace bandsplit::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Several outputs at once share each load, and hide the latency of each other's sums.
template <std::size_t outputs>
HWY_INLINE void applyOutputs(const DenseLayer& layer, std::size_t first, const float* in, float* out,
                             std::size_t count) {
    const hn::CappedTag<float, kNetworkRowMultiple> d;
    const std::size_t stride = layer.inputs + 1;
    const float* weights = layer.weights + first * stride;
    for (std::size_t column = 0; column < count; column += hn::Lanes(d)) {
        const auto biasOf = [&](std::size_t output) { return weights[(output % outputs) * stride + layer.inputs]; };
        auto a = hn::Set(d, biasOf(0));
        auto b = hn::Set(d, biasOf(1));
        auto c = hn::Set(d, biasOf(2));
        auto e = hn::Set(d, biasOf(3));
        for (std::size_t input = 0; input < layer.inputs; ++input) {
            const auto x = hn::LoadU(d, in + input * count + column);
            a = hn::MulAdd(hn::Set(d, weights[input]), x, a);
            if constexpr (outputs == 4) {
                b = hn::MulAdd(hn::Set(d, weights[stride + input]), x, b);
                c = hn::MulAdd(hn::Set(d, weights[2 * stride + input]), x, c);
                e = hn::MulAdd(hn::Set(d, weights[3 * stride + input]), x, e);
            }
        }
        const auto lowest = hn::Set(d, layer.isRectified ? 0 : hwy::LowestValue<float>());
        float* to = out + first * count + column;
        hn::StoreU(hn::Max(a, lowest), d, to);
        if constexpr (outputs == 4) {
            hn::StoreU(hn::Max(b, lowest), d, to + count);
            hn::StoreU(hn::Max(c, lowest), d, to + 2 * count);
            hn::StoreU(hn::Max(e, lowest), d, to + 3 * count);
        }
    }
}

void applyLayerToRows(const DenseLayer& layer, const float* in, float* out, std::size_t count) {
    std::size_t output = 0;
    for (; output + 4 <= layer.outputs; output += 4) applyOutputs<4>(layer, output, in, out, count);
    for (; output < layer.outputs; ++output) applyOutputs<1>(layer, output, in, out, count);
}

void applyLayerToColumn(const DenseLayer& layer, const float* in, float* out) {
    const hn::CappedTag<float, kNetworkRowMultiple> d;
    const std::size_t stride = layer.outputs;
    const auto lowest = hn::Set(d, layer.isRectified ? 0 : hwy::LowestValue<float>());
    for (std::size_t output = 0; output < layer.outputs; output += hn::Lanes(d)) {
        // Four sums hide each other's latency.
        auto a = hn::LoadU(d, layer.weights + layer.inputs * stride + output);
        auto b = hn::Zero(d);
        auto c = hn::Zero(d);
        auto e = hn::Zero(d);
        for (std::size_t input = 0; input < layer.inputs; input += 4) {
            const float* weights = layer.weights + input * stride + output;
            a = hn::MulAdd(hn::Set(d, in[input]), hn::LoadU(d, weights), a);
            b = hn::MulAdd(hn::Set(d, in[input + 1]), hn::LoadU(d, weights + stride), b);
            c = hn::MulAdd(hn::Set(d, in[input + 2]), hn::LoadU(d, weights + 2 * stride), c);
            e = hn::MulAdd(hn::Set(d, in[input + 3]), hn::LoadU(d, weights + 3 * stride), e);
        }
        hn::StoreU(hn::Max(hn::Add(hn::Add(a, b), hn::Add(c, e)), lowest), d, out + output);
    }
}

}  // namespace bandsplit::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bandsplit::kernels {

HWY_EXPORT(applyLayerToRows);
HWY_EXPORT(applyLayerToColumn);

void applyLayerToRows(const DenseLayer& layer, const float* in, float* out, std::size_t count) {
    HWY_DYNAMIC_DISPATCH(applyLayerToRows)(layer, in, out, count);
}

void applyLayerToColumn(const DenseLayer& layer, const float* in, float* out) {
    HWY_DYNAMIC_DISPATCH(applyLayerToColumn)(layer, in, out);
}

}  // namespace bandsplit::kernels
#endif
