#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/analysis/analyzer_group.hpp"

namespace bandsplit {

/// Reads an analyzer at even steps through a signal of any length, with its delay taken out. There is silence before
/// and after the signal, and in place of a sample that is NaN, infinite or beyond +120 dBFS.
class Spectrogram {
public:
    /// Gets the frame's number, from 0, and the power in each bin, averaged over the channels.
    using FrameHandler = std::function<void(std::uint64_t frame, std::span<const float> powers)>;

    /// Frame i stands for the sample nearest to i * hopSamples; hopSamples is at least 1.
    Spectrogram(const Analyzer& prototype, std::size_t channels, double hopSamples, FrameHandler onFrame);

    void push(std::span<const float* const> channels, std::size_t samples);
    /// Gives the remaining frames that stand for a sample of the signal. Nothing may be pushed afterwards.
    void finish();

    std::uint64_t replacedSamples() const { return replaced_; }

private:
    std::uint64_t sampleOfNextFrame() const;
    /// How many samples may be pushed in one go before a frame is due.
    std::size_t room() const;
    void advance(std::size_t samples);

    AnalyzerGroup analyzers_;
    std::size_t delay_;
    double hopSamples_;
    FrameHandler onFrame_;
    std::vector<float> piece_;
    std::uint64_t pushed_ = 0;
    std::uint64_t frames_ = 0;
    std::uint64_t replaced_ = 0;
};

}  // namespace bandsplit
