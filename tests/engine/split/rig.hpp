#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <string_view>
#include <vector>

#include "engine/split/splitter.hpp"
#include "tests/support/realtime_guard.hpp"
#include "tests/support/signals.hpp"

// Runs whole signals through the streaming classes, and checks at every step that they neither allocate nor lock.
namespace bandsplit::test {

using Audio = std::vector<Signal>;  // one for each channel

inline BankSpec specOf(std::string_view layout, std::size_t taps = 8191, float softness = 1) {
    return {namedLayout(layout), {}, softness, taps};
}

inline SplitPlan planOf(const BankSpec& spec, SplitMethod method, bool complexSignal = false) {
    const FrameShape frame = method == SplitMethod::critical ? FrameShape::rectangle : FrameShape::hann;
    return planSplit(spec, method, frame, 0, complexSignal);
}

template <typename Step>
void runGuarded(Step step) {
    const RealtimeGuard guard;
    step();
    EXPECT_EQ(guard.offences(), 0);
}

/// Long signals, and pointers that move through them.
struct Cursor {
    Cursor(Audio signals, std::size_t frames) : audio(std::move(signals)) {
        for (Signal& signal : audio) {
            signal.resize(frames);
            at.push_back(signal.data());
        }
    }
    void advance(std::size_t frames) {
        for (float*& pointer : at) pointer += frames;
    }
    Audio slice(std::size_t first, std::size_t count) const {
        Audio part;
        for (const Signal& signal : audio) part.emplace_back(&signal[first], &signal[first] + count);
        return part;
    }

    Audio audio;
    std::vector<float*> at;
};

/// Each band from plan.tail() before the input's start. `specAt` gives the partition for a sample of the input.
inline std::vector<Audio> splitWhole(const SplitPlan& plan, const std::function<BankSpec(std::ptrdiff_t)>& specAt,
                                     const Audio& input) {
    const auto splitter = Splitter::create(plan, input.size());
    const auto [hop, latency] = splitter->timing();
    const std::size_t steps = (input[0].size() + latency + plan.tail() + plan.fftSize) / hop + 1;
    Cursor source(input, steps * hop);
    std::vector<Cursor> bands;
    std::vector<Channels> channels;
    for (const BandStream& stream : plan.streams) {
        bands.emplace_back(Audio(streamChannels(plan, stream, input.size())), steps * hop * stream.size / plan.fftSize);
        channels.emplace_back(bands.back().at);
    }
    BankSpec tuned;
    for (std::size_t step = 0; step < steps; ++step) {
        const BankSpec spec = specAt(static_cast<std::ptrdiff_t>(step * hop) + splitter->tuningPoint());
        if (spec != std::exchange(tuned, spec)) splitter->tune(spec, std::vector<float>(spec.layout.bands(), 1));
        runGuarded([&] { splitter->step(source.at, channels); });
        source.advance(hop);
        for (std::size_t b = 0; b < bands.size(); ++b) bands[b].advance(hop * plan.streams[b].size / plan.fftSize);
    }
    std::vector<Audio> result;
    result.reserve(bands.size());
    for (const BandStream& stream : plan.streams) {
        result.push_back(bands[result.size()].slice((latency - plan.tail()) * stream.size / plan.fftSize,
                                                    plan.streamFrames(stream, input[0].size())));
    }
    return result;
}

inline std::vector<Audio> splitWhole(const SplitPlan& plan, const BankSpec& spec, const Audio& input) {
    return splitWhole(plan, [&](std::ptrdiff_t) { return spec; }, input);
}

inline Audio mergeWhole(const SplitPlan& plan, const std::vector<Audio>& split, const Audio& like) {
    const auto merger = Merger::create(plan, like.size());
    const auto [hop, latency] = merger->timing();
    const std::size_t steps = (like[0].size() + latency + 2 * plan.tail() + plan.fftSize) / hop + 1;
    std::vector<Cursor> bands;
    std::vector<Channels> channels;
    for (const BandStream& stream : plan.streams) {
        bands.emplace_back(split[bands.size()], steps * hop * stream.size / plan.fftSize);
        channels.emplace_back(bands.back().at);
    }
    Cursor output(Audio(like.size()), steps * hop);
    for (std::size_t step = 0; step < steps; ++step) {
        runGuarded([&] { merger->step(channels, output.at); });
        output.advance(hop);
        for (std::size_t b = 0; b < bands.size(); ++b) bands[b].advance(hop * plan.streams[b].size / plan.fftSize);
    }
    return output.slice(latency + plan.tail(), like[0].size());
}

inline double worstDifferenceDb(const Audio& a, const Audio& b) {
    double worst = -300;
    for (std::size_t c = 0; c < a.size(); ++c) worst = std::max(worst, differenceDb(a[c], b.at(c)));
    return worst;
}

inline double roundTripErrorDb(const SplitPlan& plan, const BankSpec& spec, const Audio& input) {
    return worstDifferenceDb(input, mergeWhole(plan, splitWhole(plan, spec, input), input));
}

/// Real samples in all bands for each one of the input.
inline double oversampling(const SplitPlan& plan) {
    double samples = 0;
    for (const BandStream& stream : plan.streams)
        samples += static_cast<double>(streamChannels(plan, stream, 1) * stream.size);
    return samples / static_cast<double>(plan.fftSize);
}

}  // namespace bandsplit::test
