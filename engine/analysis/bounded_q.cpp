#include "engine/analysis/bounded_q.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "engine/analysis/half_bands.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kSamplesPerCascade = 1024;

/// An octave is channels n to 2n - 1 of a tree. The highest uses a tree of 4n at the input's rate. The others use one
/// of 8n, which leaves the upper half of their signal's band to the decimator's transition.
struct OctavePlan {
    std::size_t halvings;
    std::size_t treeSize;
    std::size_t first;  // n, or 0 in a lowest band that reaches down to 0 Hz
    std::size_t end;
    double widthHz;

    /// In samples of the input.
    std::size_t delay() const {
        return (FastFilterBank::delayOfSize(treeSize) << halvings) + halfBandDelay(0) * ((1U << halvings) - 1);
    }
    std::size_t firstWanted(const BoundedQSpec& spec) const { return clamped(std::floor(spec.lowestHz / widthHz)); }
    std::size_t endWanted(const BoundedQSpec& spec) const { return clamped(std::floor(spec.highestHz / widthHz) + 1); }
    std::size_t clamped(double channel) const {
        return static_cast<std::size_t>(std::clamp<double>(channel, first, end));
    }
};

/// Falling, and only those that hold a wanted channel.
std::vector<OctavePlan> planOctaves(const BoundedQSpec& spec) {
    const auto n = static_cast<std::size_t>(spec.channelsPerOctave);
    if (spec.channelsPerOctave < 2 || !std::has_single_bit(n)) {
        throw std::invalid_argument("the channels per octave must be a power of two, 2 or more");
    }
    std::vector<OctavePlan> plans{{0, 4 * n, n, 2 * n, spec.rateHz / static_cast<double>(4 * n)}};
    while (spec.lowestHz < static_cast<double>(n) * plans.back().widthHz) {
        const OctavePlan next{plans.size() - 1, 8 * n, n, 2 * n, plans.back().widthHz / 2};
        if (static_cast<double>(2 * next.delay() + 1) > spec.longestSeconds * spec.rateHz) {
            plans.back().first = 0;
            break;
        }
        if (2 * next.delay() + 1 > BoundedQ::kLongestFilter) {
            throw std::invalid_argument(std::to_string(n) + " channels per octave from " + numberText(spec.lowestHz) +
                                        " Hz need filters longer than the limit of " +
                                        std::to_string(BoundedQ::kLongestFilter) +
                                        " samples: take fewer, a higher lowest frequency or a cap on the window");
        }
        plans.push_back(next);
    }
    std::erase_if(plans, [&](const OctavePlan& plan) { return plan.firstWanted(spec) >= plan.endWanted(spec); });
    return plans;
}

/// Filters the `fresh` newest samples, and keeps each that ends a pair.
std::span<const float> halveRate(const History& signal, std::size_t fresh, std::vector<float>& halved) {
    const std::span<const float> taps = halfBandTaps(0);
    const std::size_t delay = halfBandDelay(0);
    const std::span<const float> x = signal.latest(fresh + 2 * delay);
    std::size_t count = 0;
    for (std::size_t i = (signal.total() - fresh + 1) % 2 + delay; i < fresh + delay; i += 2) {
        float sum = x[i] / 2;
        for (std::size_t j = 0; j < taps.size(); ++j) sum += taps[j] * (x[i - 2 * j - 1] + x[i + 2 * j + 1]);
        halved[count++] = sum;
    }
    return {halved.data(), count};
}

}  // namespace

std::vector<double> boundedQFrequenciesHz(const BoundedQSpec& spec) {
    std::vector<double> frequenciesHz;
    for (const OctavePlan& plan : planOctaves(spec)) {
        for (std::size_t k = plan.firstWanted(spec); k < plan.endWanted(spec); ++k) {
            frequenciesHz.push_back((static_cast<double>(k) + 0.5) * plan.widthHz);
        }
    }
    std::ranges::sort(frequenciesHz);
    return frequenciesHz;
}

BoundedQ::BoundedQ(const BoundedQSpec& spec)
    : frequenciesHz_(boundedQFrequenciesHz(spec)),
      halved_(kSamplesPerCascade / 2),
      channels_(2 * static_cast<std::size_t>(spec.channelsPerOctave)) {
    const std::vector<OctavePlan> plans = planOctaves(spec);
    if (plans.empty()) throw std::invalid_argument("no channel lies between the lowest and the highest frequency");
    const bool centred = spec.alignment == Alignment::centre;
    reach_ = 2 * plans.back().delay() + 1;
    delay_ = centred ? plans.back().delay() : 0;

    std::vector<std::size_t> ages(plans.back().halvings + 1, 2 * halfBandDelay(0));
    for (const OctavePlan& plan : plans) {
        const std::size_t wait = centred ? (delay_ - plan.delay()) >> plan.halvings : 0;
        octaves_.push_back(
            {plan.halvings, wait, plan.firstWanted(spec) - plan.first, plan.endWanted(spec) - plan.firstWanted(spec),
             FastFilterBank(plan.treeSize, static_cast<double>(plan.first) + 0.5, plan.end - plan.first)});
        ages[plan.halvings] = std::max(ages[plan.halvings], wait);
    }
    for (const std::size_t age : ages) rates_.emplace_back(age + kSamplesPerCascade);
}

double BoundedQ::multiplicationsPerSample() const {
    double total = 0;
    for (const Octave& octave : octaves_) {
        total += std::ldexp(octave.bank.multiplicationsPerSample(), -static_cast<int>(octave.halvings));
    }
    // The decimators are real, and a complex multiplication is four real ones.
    for (std::size_t halvings = 1; halvings < rates_.size(); ++halvings) {
        total += std::ldexp(static_cast<double>(halfBandTaps(0).size()) / 4, -static_cast<int>(halvings));
    }
    return total;
}

void BoundedQ::push(std::span<const float> samples) {
    while (!samples.empty()) {
        std::span<const float> fresh = samples.first(std::min(samples.size(), kSamplesPerCascade));
        samples = samples.subspan(fresh.size());
        auto octave = octaves_.begin();
        for (std::size_t halvings = 0; halvings < rates_.size() && !fresh.empty(); ++halvings) {
            History& signal = rates_[halvings];
            signal.push(fresh);
            for (; octave != octaves_.end() && octave->halvings == halvings; ++octave) {
                octave->bank.push(signal.latest(fresh.size(), octave->wait));
            }
            fresh = halveRate(signal, fresh.size(), halved_);
        }
    }
}

void BoundedQ::read(std::span<float> powers) {
    std::size_t end = powers.size();
    for (Octave& octave : octaves_) {
        octave.bank.read(std::span(channels_).first(octave.bank.channels()));
        end -= octave.kept;
        // A channel holds the positive-frequency half of a sine.
        for (std::size_t k = 0; k < octave.kept; ++k) powers[end + k] = 4 * std::norm(channels_[octave.firstKept + k]);
    }
}

}  // namespace bandsplit
