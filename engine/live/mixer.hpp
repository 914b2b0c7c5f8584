#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include "engine/dsp/slope.hpp"
#include "engine/live/plan.hpp"

namespace bandsplit {

/// One plan that is sounding. Its place among the Mixer's voices is its slot, under which a Core keeps its state.
struct Voice {
    std::shared_ptr<const Plan> plan;  // null if the slot is free; the worker holds it too, so this never frees it
    /// It starts in this block, and takes over from the voice in slot `predecessor` if there is one.
    bool isNew = false;
    std::optional<std::size_t> predecessor;
    /// Its share of the output for each frame of the block. Empty if it sounds alone.
    std::span<const float> weights;
};

/// Decides which plans sound, and how much. The output is the newest plan's plus, for each change still under way, a
/// dying share of (the plan before it - the plan after it). So every change keeps its own slope however they overlap,
/// and the shares always sum to 1. For the audio thread, but for the constructor.
class Mixer {
public:
    static constexpr std::size_t kVoices = 6;
    /// Two fades may start at any time. Further ones are spaced by this fraction of a fade, which bounds both their
    /// number and their wait.
    static constexpr Frame kFadeSpacing = 3;
    static constexpr double kLongestFadeDuringRampMs = 50;

    Mixer(std::size_t blockFrames, double rateHz);

    /// Drops every voice.
    void clear();
    /// Retires what has ended. Then call offer() for each cue that is due, and weigh().
    void beginBlock(Frame start);
    /// Starts to move to the entry's plan and returns the frame at which it does, or nothing if it has to wait.
    std::optional<Frame> offer(const Schedule::Entry& entry);
    void weigh();

    std::span<const Voice, kVoices> voices() const { return voices_; }
    /// The slot of the plan that all changes lead to.
    std::optional<std::size_t> newest() const { return newest_; }

private:
    struct Change {
        std::size_t from = 0;
        std::size_t to = 0;
        Slope slope;
        std::optional<Slope> hurry;  // ends it early

        Frame end() const { return hurry ? std::min(slope.end(), hurry->end()) : slope.end(); }
    };

    std::span<Change> changes() { return {changes_.data(), changeCount_}; }
    std::span<float> weightsOf(std::size_t slot) { return {&weights_[slot * blockFrames_], blockFrames_}; }
    std::optional<Slope> fadeFor(const Schedule::Entry& entry, Frame start);
    void hurryFades(const Slope& slope);

    std::size_t blockFrames_;
    Frame longestFadeDuringRamp_;
    Frame blockStart_ = 0;
    std::array<Voice, kVoices> voices_;
    std::optional<std::size_t> newest_;
    std::array<Change, kVoices> changes_{};  // oldest first
    std::size_t changeCount_ = 0;
    std::uint64_t fades_ = 0;
    std::uint64_t waitingFade_ = 0;
    Frame waitingSince_ = 0;
    AlignedBuffer<float> weights_;  // a row for each voice, then two to work in
};

}  // namespace bandsplit
