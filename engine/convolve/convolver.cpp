#include "engine/convolve/convolver.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

/// Up to here, the products that a tail saves are cheaper than its two extra FFTs.
constexpr std::size_t kMaxRowsWithoutTail = 40;

}  // namespace

// With n hops to a tail block the work is n + rows / n, which is least at the square root.
ConvolverShape::ConvolverShape(const Geometry& geometry)
    : head{0, geometry.hop, divideRoundingUp(geometry.taps, geometry.hop)}, tail{0, geometry.hop, 0} {
    if (head.rows <= kMaxRowsWithoutTail) return;
    head.rows = std::bit_floor(static_cast<std::size_t>(std::sqrt(static_cast<double>(head.rows))));
    tail.firstTap = tail.block = head.rows * geometry.hop;
    tail.rows = divideRoundingUp(geometry.taps - tail.firstTap, tail.block);
}

std::size_t ConvolverShape::historyFrames(const Geometry& geometry) const {
    return std::max(tail.fftSize(), geometry.taps / 2) + geometry.hop + geometry.lookahead;
}

ConvolverFilter::ConvolverFilter(const ConvolverShape& shape, std::size_t channels)
    : head_(shape.head), tail_(shape.tail) {
    if (shape.tail.rows > 0) tailBlocks_.resize(channels, {AlignedBuffer<float>(shape.tail.block)});
}

Convolver::Convolver(const Geometry& geometry, std::span<const History> histories)
    : geometry_(geometry),
      histories_(histories),
      shape_(geometry),
      head_(shape_.head),
      tail_(shape_.tail),
      wholeFilter_(geometry.taps) {
    // The channels' tail blocks start in different hops, which spreads the work.
    for (std::size_t channel = 0; channel < histories.size(); ++channel) {
        channels_.push_back({InputRows(shape_.head), InputRows(shape_.tail), channel % shape_.head.rows});
    }
}

void Convolver::setFilter(ConvolverFilter& filter, std::span<const float> halfFilter) {
    const std::size_t reach = halfFilter.size() - 1;
    filter.delayGain_ = reach == 0 ? std::optional(halfFilter[0]) : std::nullopt;
    if (filter.delayGain_) return;
    kernels::reverse(wholeFilter_.data(), halfFilter.data() + 1, reach);
    std::copy(halfFilter.begin(), halfFilter.end(), &wholeFilter_[reach]);
    const std::span<const float> taps(wholeFilter_.data(), 2 * reach + 1);
    head_.setFilter(filter.head_, taps, geometry_.taps / 2 - reach);
    tail_.setFilter(filter.tail_, taps, geometry_.taps / 2 - reach);
    for (ConvolverFilter::TailBlock& block : filter.tailBlocks_) block.number = 0;
}

void Convolver::advance() {
    for (std::size_t index = 0; index < channels_.size(); ++index) {
        Channel& channel = channels_[index];
        head_.push(channel.head, histories_[index].latest(head_.inputFrames(), geometry_.lookahead));
        if (shape_.tail.rows == 0 || ++channel.hopInTailBlock < shape_.head.rows) continue;
        // The tail starts a whole block into the filter, so the input before this hop gives all of the next block.
        tail_.push(channel.tail, histories_[index].latest(tail_.inputFrames(), geometry_.lookahead + geometry_.hop));
        channel.hopInTailBlock = 0;
        ++channel.tailBlockNumber;
    }
}

void Convolver::filterHop(ConvolverFilter& filter, std::size_t channel, float* output) {
    const std::size_t hop = geometry_.hop;
    if (filter.delayGain_) {
        const auto input = histories_[channel].latest(hop, geometry_.taps / 2 + geometry_.lookahead);
        kernels::scale(output, input.data(), *filter.delayGain_, hop);
        return;
    }
    const Channel& input = channels_[channel];
    if (filter.head_.empty()) {
        std::fill_n(output, hop, 0.0F);
    } else {
        std::copy_n(head_.convolve(filter.head_, input.head).data(), hop, output);
    }
    if (filter.tail_.empty()) return;
    ConvolverFilter::TailBlock& block = filter.tailBlocks_[channel % filter.tailBlocks_.size()];
    if (block.number != input.tailBlockNumber) {
        std::copy_n(tail_.convolve(filter.tail_, input.tail).data(), block.samples.size(), block.samples.begin());
        block.number = input.tailBlockNumber;
    }
    kernels::addScaled(output, &block.samples[input.hopInTailBlock * hop], 1, hop);
}

void Convolver::silence() {
    for (Channel& channel : channels_) {
        std::fill(channel.head.spectra.begin(), channel.head.spectra.end(), Complex());
        std::fill(channel.tail.spectra.begin(), channel.tail.spectra.end(), Complex());
    }
}

}  // namespace bandsplit
