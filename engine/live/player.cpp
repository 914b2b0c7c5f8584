#include "engine/live/player.hpp"

#include <algorithm>

#include "engine/dsp/fir_kernels.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

constexpr double kSilenceFadeSeconds = 0.02;
/// A fade of T seconds spreads a tone by 1 / (16 (f T)^2) to f Hz away. This keeps that 80 dB down across a crossover.
constexpr double kFadeInPeriodsOfEdge = 33;
constexpr double kLongestFadeInSeconds = 1;

/// The last entry that starts before `frame`, or else the first.
std::size_t lastDue(const Schedule& schedule, Frame frame) {
    const auto later = std::partition_point(schedule.entries.begin() + 1, schedule.entries.end(),
                                            [&](const Schedule::Entry& entry) { return entry.cue.start < frame; });
    return later - schedule.entries.begin() - 1;
}

}  // namespace

Player::Player(const StreamFormat& format, Engine::Start start, Reports& reports, AudioTap& tap)
    : format_(format),
      reports_(reports),
      tap_(tap),
      fadesIn_(start == Engine::Start::fadeIn),
      piece_(Core::kLongestPiece),
      slope_(Core::kLongestPiece),
      outputs_(format.outputs()),
      tapped_(2 * format.channels) {}

void Player::process(const Schedule& schedule, const float* const* inputs, float* const* outputs, std::size_t frames) {
    process(schedule, inputs, nullptr, outputs, frames);
}

void Player::process(const Schedule& schedule, const float* const* inputs, const float* const* keys,
                     float* const* outputs, std::size_t frames) {
    for (std::size_t done = 0, count = 0; done < frames; done += count, now_ += static_cast<Frame>(count)) {
        if (fadeOut_ && now_ >= fadeOut_->end()) restart();
        if (core_ == nullptr && !schedule.entries.empty()) enterCore(schedule);
        count = std::min(frames - done, Core::kLongestPiece);
        if (core_ == nullptr) {
            for (std::size_t i = 0; i < outputs_.size(); ++i) {
                if (outputs[i] != nullptr) std::fill_n(outputs[i] + done, count, 0.0F);
            }
            continue;
        }
        if (offsetInBlock_ == 0) beginBlock(schedule, outputs);
        count = std::min(count, core_->blockFrames() - offsetInBlock_);
        if (fadeOut_) count = std::min(count, static_cast<std::size_t>(fadeOut_->end() - now_));
        takeInput(inputs, keys, done, count);
        giveOutput(outputs, done, count);
        offsetInBlock_ = offsetInBlock_ + count == core_->blockFrames() ? 0 : offsetInBlock_ + count;
    }
    reports_.now.store(now_, std::memory_order_release);
}

void Player::restart() {
    if (core_ != nullptr) core_->mixer().clear();
    core_ = nullptr;
    coreHolder_.reset();
    fadeOut_.reset();
    fadesIn_ = true;
}

Slope Player::fadeFromNow() const {
    return {now_, static_cast<Frame>(kSilenceFadeSeconds * core_->geometry().format.rateHz)};
}

void Player::enterCore(const Schedule& schedule) {
    coreHolder_ = schedule.entries[lastDue(schedule, now_ + 1)].plan;
    core_ = coreHolder_->core.get();
    if (core_->histories().front().total() > 0) core_->silence();
    offsetInBlock_ = static_cast<std::size_t>(now_) % core_->blockFrames();
    // The input is faded, not the output: its abrupt start would come out of the filter's delay as a click.
    if (!fadesIn_) return;
    fadeIn_ = fadeFromNow();
    if (const std::vector<float>& edgesHz = coreHolder_->settings->rig.crossoverEdgesHz; !edgesHz.empty()) {
        const double seconds =
            std::clamp(kFadeInPeriodsOfEdge / edgesHz.front(), kSilenceFadeSeconds, kLongestFadeInSeconds);
        fadeIn_->length = static_cast<Frame>(seconds * core_->geometry().format.rateHz);
    }
}

void Player::beginBlock(const Schedule& schedule, float* const* outputs) {
    Mixer& mixer = core_->mixer();
    mixer.beginBlock(now_);
    const std::size_t due = lastDue(schedule, now_ + static_cast<Frame>(core_->blockFrames()));
    // What was due before this block comes as one change, and then each cue on its own frame.
    std::size_t first = lastDue(schedule, now_);
    if (first < due && schedule.entries[first].plan->core.get() != core_) ++first;
    bool isPlaying = false;
    for (std::size_t index = first; index <= due; ++index) isPlaying = offer(schedule.entries[index]) || isPlaying;
    mixer.weigh();
    if (isPlaying && !mixer.isWaiting()) reports_.playingSerial.store(schedule.serial, std::memory_order_release);

    OutputSet wanted = 1;
    for (std::size_t i = format_.channels; i < outputs_.size(); ++i) {
        if (outputs[i] != nullptr) wanted.set(i / format_.channels);
    }
    core_->beginBlock(wanted);
    reportDynamics();
}

bool Player::offer(const Schedule::Entry& entry) {
    if (entry.plan->core.get() != core_) {
        if (!fadeOut_) fadeOut_ = fadeFromNow();
        return false;
    }
    const std::optional<Frame> start = core_->mixer().offer(entry);
    if (!start) return false;
    coreHolder_ = entry.plan;
    if (std::exchange(revision_, entry.cue.revision) != entry.cue.revision)
        reports_.landings.push({entry.cue.revision, *start});
    return true;
}

void Player::takeInput(const float* const* inputs, const float* const* keys, std::size_t done, std::size_t frames) {
    if (fadeIn_ && now_ >= fadeIn_->end()) fadeIn_.reset();
    if (fadeIn_) fadeIn_->fill({slope_.data(), frames}, now_);
    const std::size_t bad = core_->input().push(inputs, keys, done, frames, fadeIn_ ? slope_.data() : nullptr);
    if (bad > 0) reports_.badSamples.fetch_add(bad, std::memory_order_relaxed);
}

void Player::giveOutput(float* const* outputs, std::size_t done, std::size_t frames) {
    for (std::size_t i = 0; i < outputs_.size(); ++i) outputs_[i] = outputs[i] != nullptr ? outputs[i] + done : nullptr;
    core_->emit(outputs_, offsetInBlock_, frames);
    if (fadeOut_) {
        fadeOut_->fill({slope_.data(), frames}, now_);
        for (float* samples : outputs_) {
            for (std::size_t i = 0; samples != nullptr && i < frames; ++i) samples[i] *= 1 - slope_[i];
        }
    }
    reportOutputs(frames);
    if (!tap_.isOpen()) return;
    std::fill_n(piece_.begin(), frames, 0.0F);  // for a main output that the host did not ask for
    for (std::size_t channel = 0; channel < format_.channels; ++channel) {
        tapped_[channel] = core_->input().original(channel).latest(frames, core_->geometry().latency()).data();
        tapped_[format_.channels + channel] = outputs_[channel] != nullptr ? outputs_[channel] : piece_.data();
    }
    tap_.write(std::span(tapped_).first(format_.channels), std::span(tapped_).last(format_.channels), frames);
}

void Player::reportOutputs(std::size_t frames) {
    const auto raise = [](std::atomic<float>& most, float value) {
        if (value > most.load(std::memory_order_relaxed)) most.store(value, std::memory_order_relaxed);
    };
    for (std::size_t output = 0, port = 0; output <= format_.splits; ++output) {
        for (const std::size_t end = port + format_.channels; port < end; ++port) {
            if (outputs_[port] != nullptr)
                raise(reports_.outputPeaks[output], kernels::largestSize(outputs_[port], frames));
        }
        raise(reports_.limiterCuts[output], 1 - core_->outputStage().limiterGains()[output]);
    }
}

void Player::reportDynamics() {
    const std::optional<std::size_t> slot = core_->mixer().newest();
    const Settings* settings = slot ? core_->mixer().voices()[*slot].plan->settings.get() : nullptr;
    // Of the channels, the gain that is furthest from 1.
    const auto publish = [&](TripleBuffer<Reports::GateGains>& buffer, bool& wasOn, bool isOn, bool isLinked,
                             auto gainsOf) {
        if (!std::exchange(wasOn, isOn) && !isOn) return;
        Reports::GateGains& report = buffer.draft();
        report.bands = isOn ? (core_->*gainsOf)(*slot, 0).size() : 0;
        std::fill_n(report.values.begin(), report.bands, 1.0F);
        for (std::size_t channel = 0; report.bands > 0 && channel < (isLinked ? 1 : format_.channels); ++channel) {
            std::ranges::transform((core_->*gainsOf)(*slot, channel), report.values, report.values.begin(),
                                   [](float a, float b) { return a * b < 1 ? std::min(a, b) : std::max(a, b); });
        }
        buffer.publish();
    };
    const bool isGating = settings != nullptr && settings->gate.enable;
    const bool isCompressing = settings != nullptr && settings->compressor.enable;
    publish(reports_.gateGains, wasGating_, isGating, isGating && settings->gate.link, &Core::gateGains);
    publish(reports_.compressorGains, wasCompressing_, isCompressing, isCompressing && settings->compressor.link,
            &Core::compressorGains);
}

}  // namespace bandsplit
