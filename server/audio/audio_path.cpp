#include "server/audio/audio_path.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "engine/dsp/denormals.hpp"
#include "engine/dsp/slope.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kPathPieceFrames = 256;
constexpr double kPathFadeSeconds = 0.02;

}  // namespace

AudioPath::AudioPath(Engine& engine, const StreamFormat& format, bool demo)
    : engine_(engine), format_(format), scratch_(format.channels * kPathPieceFrames), pieceOutputs_(format.outputs()) {
    if (demo) demo_.emplace();
    for (std::size_t c = 0; c < format.channels; ++c) pieceInputs_.push_back(&scratch_[c * kPathPieceFrames]);
}

void AudioPath::process(std::span<const float* const> inputs, std::span<const float* const> keys,
                        std::span<float* const> outputs, std::size_t frames, double rateHz) {
    // A cycle late, as this one may not yet have the connections that were made before fadeIn().
    if (!std::exchange(mightPlayLastCycle_, mayPlay_)) {
        for (float* output : outputs) std::fill_n(output, output != nullptr ? frames : 0, 0.0F);
        return;
    }
    if (!std::exchange(isPlaying_, true)) engine_.restart();
    const auto start = std::chrono::steady_clock::now();  // read without entering the kernel
    demo_ ? playDemo(outputs, frames, rateHz)
          : engine_.process(inputs.data(), keys.empty() ? nullptr : keys.data(), outputs.data(), frames);
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    callbacks_.countOnAudioThread(taken.count(), static_cast<double>(frames) / rateHz);
    if (!outputIsOpen_) fadeOut(outputs, frames, rateHz);
}

void AudioPath::playDemo(std::span<float* const> outputs, std::size_t frames, double rateHz) {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < frames; done += kPathPieceFrames) {
        const std::size_t count = std::min(kPathPieceFrames, frames - done);
        demo_->render(pieceInputs_, count, rateHz);
        std::ranges::transform(outputs, pieceOutputs_.begin(), [&](float* out) { return out ? out + done : nullptr; });
        engine_.process(pieceInputs_.data(), pieceOutputs_.data(), count);
    }
}

void AudioPath::fadeOut(std::span<float* const> outputs, std::size_t frames, double rateHz) {
    hasFadedOut_ = fadedOut_ >= 1;  // a cycle late, when the end of the fade has been played
    for (std::size_t frame = 0; frame < frames; ++frame) {
        fadedOut_ = std::min(1.0, fadedOut_ + 1 / (kPathFadeSeconds * rateHz));
        const auto gain = static_cast<float>(1 - hannSlope(fadedOut_));
        for (float* output : outputs) {
            if (output != nullptr) output[frame] *= gain;
        }
    }
}

void AudioPath::idle(std::size_t frames) {
    mayPlay_ = mightPlayLastCycle_ = isPlaying_ = false;
    std::ranges::fill(pieceOutputs_, nullptr);
    std::ranges::fill(scratch_, 0.0F);
    for (std::size_t done = 0; done < frames; done += kPathPieceFrames) {
        engine_.process(pieceInputs_.data(), pieceOutputs_.data(), std::min(kPathPieceFrames, frames - done));
    }
}

}  // namespace bandsplit
