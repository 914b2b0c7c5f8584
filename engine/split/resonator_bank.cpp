#include "engine/split/resonator_bank.hpp"

#include <algorithm>
#include <cmath>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

/// r^taps. Damping tilts the filter by this much from end to end, which is -140 dB about its centre. It also bounds
/// what rounding leaves of a pole that the comb should cancel, to 1e-16 * taps / 2e-7 however long it runs.
constexpr double kDampingPerPass = 1 - 2e-7;

}  // namespace

ResonatorBank::ResonatorBank(std::size_t taps)
    : taps_(taps),
      history_(taps + kRun),
      groups_(divideRoundingUp(taps / 2 + 1, kGroup)),
      channels_(kGroup * kRun),
      groupSum_(kRun) {
    const auto length = static_cast<double>(taps);
    const double damping = std::pow(kDampingPerPass, 1 / length);
    for (std::size_t m = 0; m <= taps / 2; ++m) {
        const double radians = 2 * kPi * static_cast<double>(m) / length;
        const std::complex<double> back = std::polar(1 / std::sqrt(kDampingPerPass), -radians * (length - 1) / 2);
        Group& group = groups_[m / kGroup];
        group.cosine[m % kGroup] = damping * std::cos(radians);
        group.sine[m % kGroup] = damping * std::sin(radians);
        group.backCosine[m % kGroup] = back.real();
        group.backSine[m % kGroup] = back.imag();
    }
}

std::vector<float> ResonatorBank::weightsFor(std::span<const float> filter) {
    AlignedBuffer<float> centred(filter.size());
    std::ranges::rotate_copy(filter, filter.begin() + std::ssize(filter) / 2, centred.begin());
    const RealFft fft(filter.size());
    AlignedBuffer<Complex> spectrum(fft.bins());
    fft.forward(centred.data(), spectrum.data());
    std::vector<float> weights(fft.bins());
    for (std::size_t m = 0; m < weights.size(); ++m) {
        weights[m] = (m == 0 ? 1.0F : 2.0F) * spectrum[m].real() / static_cast<float>(filter.size());  // equation 17b
    }
    return weights;
}

void ResonatorBank::process(std::span<const float> input, std::span<const std::vector<float>> weights,
                            std::span<float* const> outputs) {
    for (std::size_t start = 0; start < input.size(); start += kRun) {
        const std::size_t count = std::min(kRun, input.size() - start);
        history_.push(input.subspan(start, count));
        const std::span<const float> delayed = history_.latest(count, taps_);
        for (std::size_t i = 0; i < count; ++i) combed_[i] = input[start + i] - kDampingPerPass * delayed[i];

        for (std::size_t b = 0; b < weights.size(); ++b) std::fill_n(outputs[b] + start, count, 0.0F);
        for (std::size_t g = 0; g < groups_.size(); ++g) {
            resonate(groups_[g], count);
            // Summing each group first keeps thousands of small terms from being rounded one by one.
            for (std::size_t b = 0; b < weights.size(); ++b) {
                std::fill_n(groupSum_.data(), count, 0.0F);
                for (std::size_t m = g * kGroup; m < std::min((g + 1) * kGroup, weights[b].size()); ++m) {
                    kernels::addScaled(groupSum_.data(), &channels_[m % kGroup * kRun], weights[b][m], count);
                }
                kernels::addScaled(outputs[b] + start, groupSum_.data(), 1, count);
            }
        }
    }
}

void ResonatorBank::resonate(Group& group, std::size_t count) {
    Group local = group;  // shares no memory with the output, so the compiler may vectorise
    for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t m = 0; m < kGroup; ++m) {
            const double y = combed_[i] + local.cosine[m] * local.y[m] - local.sine[m] * local.w[m];
            const double w = local.sine[m] * local.y[m] + local.cosine[m] * local.w[m];
            local.y[m] = y;
            local.w[m] = w;
            channels_[m * kRun + i] = static_cast<float>(local.backCosine[m] * y - local.backSine[m] * w);
        }
    }
    group = local;
}

}  // namespace bandsplit
