#include "engine/analysis/spectrogram.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/dsp/denormals.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

Spectrogram::Spectrogram(const Analyzer& prototype, std::size_t channels, double hopSamples, FrameHandler onFrame)
    : analyzers_(prototype, channels),
      delay_(prototype.delay()),
      hopSamples_(hopSamples),
      onFrame_(std::move(onFrame)),
      piece_(4096) {
    if (!(hopSamples >= 1)) throw std::invalid_argument("the hop is shorter than one sample");
}

std::uint64_t Spectrogram::sampleOfNextFrame() const {
    return static_cast<std::uint64_t>(std::floor(static_cast<double>(frames_) * hopSamples_ + 0.5));
}

std::size_t Spectrogram::room() const {
    return std::min<std::uint64_t>(piece_.size(), sampleOfNextFrame() + delay_ + 1 - pushed_);
}

void Spectrogram::advance(std::size_t samples) {
    pushed_ += samples;
    while (room() == 0) onFrame_(frames_++, analyzers_.readMeanPowers());
}

void Spectrogram::push(std::span<const float* const> channels, std::size_t samples) {
    const FlushDenormals flush;
    for (std::size_t done = 0; done < samples;) {
        const std::size_t count = std::min(samples - done, room());
        for (std::size_t c = 0; c < channels.size(); ++c) {
            replaced_ += kernels::copyWithinLimit(piece_.data(), channels[c] + done, 1e6F, count);
            analyzers_[c].push({piece_.data(), count});
        }
        done += count;
        advance(count);
    }
}

void Spectrogram::finish() {
    const FlushDenormals flush;
    std::ranges::fill(piece_, 0);
    for (const std::uint64_t length = pushed_; sampleOfNextFrame() < length;) {
        const std::size_t count = room();
        for (std::size_t c = 0; c < analyzers_.channels(); ++c) analyzers_[c].push({piece_.data(), count});
        advance(count);
    }
}

}  // namespace bandsplit
