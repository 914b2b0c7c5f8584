#include "engine/live/detail/output_stage.hpp"

#include <algorithm>

#include "engine/dsp/vector_kernels.hpp"
#include "engine/response/output_delay.hpp"

namespace bandsplit {
namespace {

bool hasTrims(const RigSettings& rig, const StreamFormat& format) {
    const auto isTrimmed = [](const auto& trim) {
        return trim.gainDb != 0 || trim.delayMs != 0 || trim.mute || trim.invert;
    };
    return std::any_of(rig.splits.begin(), rig.splits.begin() + static_cast<std::ptrdiff_t>(format.splits),
                       isTrimmed) ||
           std::any_of(rig.channels.begin(), rig.channels.begin() + static_cast<std::ptrdiff_t>(format.channels),
                       isTrimmed);
}

}  // namespace

OutputStage::OutputStage(const Geometry& geometry)
    : geometry_(geometry),
      channels_(geometry.format.channels),
      splits_(geometry.format.splits),
      delays_(geometry.format.outputs()),
      ceilings_(1 + geometry.format.splits),
      isLimiterStale_(ceilings_.size()),
      limiterGains_(ceilings_.size(), 1),
      row_(Limiter::kLongestPiece),
      otherRow_(Limiter::kLongestPiece),
      scratch_(2 * Limiter::kLongestPiece) {
    if (geometry.limiterLatency > 0)
        limiters_.resize(ceilings_.size(), Limiter(geometry.format.rateHz, geometry.format.channels));
}

void OutputStage::prepare(const Plan& plan, CorePlan& prepared) {
    const auto longest = static_cast<std::size_t>(2 * kMaxOutputDelayMs * geometry_.format.rateHz / 1000) + 1;
    for (std::size_t port = 0; port < geometry_.format.outputs(); ++port) {
        if (OutputDelay(plan.settings->rig, geometry_, port).whole == 0) continue;
        delayMemoriesOnWorker_.resize(geometry_.format.outputs());
        if (!delayMemoriesOnWorker_[port])
            delayMemoriesOnWorker_[port] = std::make_unique<History>(longest + Limiter::kLongestPiece);
        prepared.delayMemories.resize(geometry_.format.outputs());
        prepared.delayMemories[port] = delayMemoriesOnWorker_[port].get();
    }
}

template <typename TrimSettings>
void OutputStage::Trim::apply(const ValueChange& change, ValueKind kind, std::size_t index, const TrimSettings* was,
                              const TrimSettings& is) {
    if (was == nullptr) {
        gain.place(change, kind, index, !is.mute);
        inverted = MovingValue(is.invert ? 1 : 0);
    } else {
        gain.apply(change, kind, index, !was->mute, !is.mute);
        change.applySwitch(inverted, was->invert, is.invert);
    }
    restingFactor = static_cast<float>(gain.at(restsFrom())) * (is.invert ? -1.0F : 1.0F);
}

void OutputStage::apply(const ValueChange& change) {
    const RigSettings& is = change.after.settings->rig;
    const RigSettings* was = change.before != nullptr ? &change.before->settings->rig : nullptr;
    for (std::size_t output = 0; output < limiters_.size(); ++output) {
        const ValueKind kind = output == 0 ? ValueKind::masterCeiling : ValueKind::splitCeiling;
        const std::size_t index = output == 0 ? 0 : output - 1;
        was == nullptr ? change.place(ceilings_[output], kind, index)
                       : void(change.apply(ceilings_[output], kind, index));
        if (was == nullptr) isLimiterStale_[output] = true;
    }
    const auto* ramps = change.after.ramps.get();
    isInUse_ = isInUse_ || hasTrims(is, geometry_.format) ||
               (ramps != nullptr && !ramps->empty() && ramps->back().kind >= ValueKind::splitGain);
    if (!isInUse_) return;

    for (std::size_t c = 0; c < channels_.size(); ++c)
        channels_[c].apply(change, ValueKind::channelGain, c, was != nullptr ? &was->channels[c] : nullptr,
                           is.channels[c]);
    for (std::size_t s = 0; s < splits_.size(); ++s)
        splits_[s].apply(change, ValueKind::splitGain, s, was != nullptr ? &was->splits[s] : nullptr, is.splits[s]);
    const std::vector<History*>& memories = change.after.forCore->delayMemories;
    for (std::size_t port = 0; port < delays_.size(); ++port) {
        History* memory = memories.empty() ? nullptr : memories[port];
        const std::size_t frames = OutputDelay(is, geometry_, port).whole;
        was == nullptr ? delays_[port].place(memory, frames) : delays_[port].fadeTo(memory, frames, change.fade);
    }
}

void OutputStage::beginBlock(const Block& block) {
    for (std::size_t port = 0; isInUse_ && port < delays_.size(); ++port) delays_[port].beginBlock(block);
}

void OutputStage::trim(const Trim& trim, std::span<float* const> ports, std::size_t firstPort, std::size_t step,
                       Frame first, std::size_t frames) {
    const bool isMoving = trim.restsFrom() > first;
    if (!isMoving && trim.restingFactor == 1) return;
    if (isMoving) {
        trim.gain.fill({row_.data(), frames}, {first}, scratch_);
        trim.inverted.fill({otherRow_.data(), frames}, {first}, scratch_);
        for (std::size_t i = 0; i < frames; ++i) row_[i] *= 1 - 2 * otherRow_[i];
    }
    for (std::size_t port = firstPort; port < ports.size(); port += step) {
        if (ports[port] == nullptr) continue;
        isMoving ? kernels::multiply(ports[port], ports[port], row_.data(), frames)
                 : kernels::scale(ports[port], ports[port], trim.restingFactor, frames);
    }
}

void OutputStage::limit(std::size_t output, std::span<float* const> channels, Frame first, std::size_t frames) {
    limiterGains_[output] = 1;
    if (std::ranges::all_of(channels, [](const float* samples) { return samples == nullptr; })) {
        isLimiterStale_[output] = true;
        return;
    }
    if (isLimiterStale_[output]) limiters_[output].silence();
    isLimiterStale_[output] = false;
    ceilings_[output].fill({row_.data(), frames}, {first}, scratch_);
    limiterGains_[output] = limiters_[output].process(channels, {row_.data(), frames});
}

void OutputStage::process(std::span<float* const> outputs, Frame first, std::size_t frames) {
    const std::size_t channels = channels_.size();
    if (isInUse_) {
        // The delay comes first, so that a mute is not delayed.
        for (std::size_t port = 0; port < delays_.size(); ++port) {
            if (delays_[port].isInUse()) delays_[port].process(outputs[port], first, frames, scratch_);
        }
        for (std::size_t c = 0; c < channels; ++c) trim(channels_[c], outputs, c, channels, first, frames);
        for (std::size_t s = 0; s < splits_.size(); ++s)
            trim(splits_[s], outputs.subspan((1 + s) * channels, channels), 0, 1, first, frames);
    }
    for (std::size_t output = 0; output < limiters_.size(); ++output)
        limit(output, outputs.subspan(output * channels, channels), first, frames);
}

}  // namespace bandsplit
