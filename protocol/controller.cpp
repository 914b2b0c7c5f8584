#include "protocol/controller.hpp"

#include <cmath>
#include <utility>

#include "engine/cost.hpp"
#include "engine/gate/noise_profile.hpp"
#include "protocol/automation/actions.hpp"
#include "protocol/automation/timeline.hpp"
#include "protocol/osc/pattern.hpp"
#include "protocol/parameters/rows.hpp"

namespace bandsplit {
namespace {

constexpr double kMostLoad = 0.8;
constexpr double kMegabyte = 1 << 20;
constexpr double kMostLiveBytes = 1024 * kMegabyte;
constexpr double kMostOfflineBytes = 4096 * kMegabyte;
constexpr std::size_t kMostQueuedMessages = 65536;
constexpr std::size_t kMostQueuedBytes = std::size_t{32} << 20U;

void checkDirectForm(const Settings& settings) {
    const GateSettings& gate = settings.gate;
    if (settings.hop != 1 || !gate.enable || (gate.law == GateLaw::expander && !gate.adapt)) return;
    throw std::invalid_argument(
        "the wiener law and /noise/adapt work on frames, so they need an /engine/hop of 16 or more");
}

/// Checks what does not depend on the settings of the moment.
void checkAhead(const Message& message) {
    try {
        for (const Target& target : resolveAddress(message.address, kMaxBands)) {
            if (!isPattern(message.address) || target.parameter->isWritable()) {
                checkArguments(*target.parameter, message.arguments);
                return;
            }
        }
    } catch (const std::invalid_argument& error) {
        throw Refusal(message.address, error.what());
    }
}

}  // namespace

struct Controller::Parts {
    Parts(Settings settings, const StreamFormat& stream, const PresetLibrary& presets, Pace speed)
        : format(stream),
          pace(speed),
          timeline(std::move(settings), {.format = format, .presets = presets, .checkCost = [this](const Settings& s) {
                                             checkCost(s, timeline.settings().get());
                                         }}) {}

    /// What is playing may be over the limits after a change of rate. It can then still be adjusted, or made cheaper.
    void checkCost(const Settings& settings, const Settings* playing) const {
        checkDirectForm(settings);
        const Cost cost = estimateCost(settings, format);
        const double mostBytes = pace == Pace::realTime ? kMostLiveBytes : kMostOfflineBytes;
        const bool tooSlow = pace == Pace::realTime && cost.load > kMostLoad;
        if (!tooSlow && cost.bytes <= mostBytes) return;
        const Cost present = playing != nullptr ? estimateCost(*playing, format) : Cost();
        if (cost.load <= present.load && cost.bytes <= std::max(present.bytes, mostBytes)) return;
        const std::string need =
            tooSlow ? std::to_string(std::lround(100 * cost.load)) + "% of a core, and the limit is 80%"
                    : std::to_string(std::lround(cost.bytes / kMegabyte)) + " MB, and the limit is " +
                          std::to_string(std::lround(mostBytes / kMegabyte)) + " MB";
        throw std::invalid_argument("with " + std::to_string(format.outputs()) +
                                    " outputs these settings would need about " + need +
                                    "; use fewer taps, a longer hop, fewer splits or a linked gate");
    }

    std::shared_ptr<const NoiseProfile> learnedProfile() const {
        if (!learner) throw std::invalid_argument("learning ended before any audio was heard");
        return learner->profile();
    }

    /// Starts and ends runs that a timed change, or a refusal, has switched.
    void followLearning() {
        const bool learning = timeline.settings()->gate.learning;
        if (learning && !learner) learner.emplace(format.rateHz, format.channels);
        if (learning || !learner) return;
        Desk desk = timeline.desk();
        Outcome outcome;
        try {
            desk.settings.gate.noise = learnedProfile();
            setThresholdsFromNoise({desk.settings, format});
        } catch (const std::invalid_argument& error) {
            outcome.refusal = Refusal("/noise/learn", error.what());
        }
        learner.reset();
        commit(std::move(desk), std::move(outcome));
    }

    void commit(Desk desk, Outcome outcome) {
        timeline.commit(std::move(desk), std::move(outcome));
        hasNewScore = true;
    }

    StreamFormat format;
    Pace pace;
    Timeline timeline;
    std::optional<NoiseLearner> learner;
    std::uint64_t serial = 0;
    bool hasNewScore = true;
};

Controller::Controller(Settings settings, const StreamFormat& format, const PresetLibrary& presets, Pace pace)
    : parts_(std::make_unique<Parts>(std::move(settings), format, presets, pace)) {
    try {
        parts_->checkCost(*this->settings(), nullptr);
    } catch (const std::invalid_argument& error) {
        throw Refusal("settings", error.what());
    }
    parts_->followLearning();
}

Controller::~Controller() = default;

const std::shared_ptr<const Settings>& Controller::settings() const { return parts_->timeline.settings(); }

const StreamFormat& Controller::format() const { return parts_->format; }

std::size_t Controller::latency() const { return Geometry(*settings(), format()).latency(); }

void Controller::setRate(double rateHz) {
    if (rateHz == format().rateHz) return;
    parts_->timeline.settle();
    parts_->format.rateHz = rateHz;
    parts_->hasNewScore = true;
    parts_->learner.reset();  // a run starts over
    parts_->followLearning();
}

Arguments Controller::read(const Target& target) const {
    const Parameter& row = *target.parameter;
    if (row.role == Role::automation && !row.isAction()) return readPlayback(parts_->timeline.playback(), row);
    if (row.get == nullptr || (row.isPerBand() && target.band >= settings()->bands.size())) return {};
    return row.get({*settings(), format(), target.band});
}

void Controller::apply(std::span<const Message> messages, Sender sender) {
    Parts& parts = *parts_;
    bool endedRun = false;
    bool gotProfile = false;
    Occasion occasion = parts.timeline.occasionNow();
    occasion.learnedProfile = [&] {
        endedRun = true;
        auto profile = parts.learnedProfile();
        gotProfile = true;
        return profile;
    };
    Desk desk = parts.timeline.desk();
    try {
        applyChange(desk, messages, occasion);
    } catch (const Refusal&) {
        // A run that gave no profile is over all the same, so that the next one starts afresh.
        if (endedRun && !gotProfile) {
            parts.learner.reset();
            desk = parts.timeline.desk();
            desk.settings.gate.learning = false;
            parts.commit(std::move(desk), {});
        }
        throw;
    }
    if (endedRun) parts.learner.reset();
    parts.commit(std::move(desk), {sender, {messages.begin(), messages.end()}});
    parts.followLearning();
}

void Controller::schedule(std::vector<Message> messages, Frame outputFrame, Sender sender) {
    if (messages.empty()) return;
    if (outputFrame < parts_->timeline.now()) return apply(messages, sender);
    for (const Message& message : messages) checkAhead(message);
    const Timeline::QueueSize size = parts_->timeline.queueSize();
    if (size.messages + messages.size() > kMostQueuedMessages ||
        size.bytes + Timeline::sizeOf(messages).bytes > kMostQueuedBytes) {
        throw Refusal(messages.front().address,
                      "the queue of timed messages is full: it holds 65536 of them, or 32 MB");
    }
    parts_->timeline.enqueue(outputFrame, std::move(messages), sender);
}

void Controller::replace(Settings settings, Sender sender) {
    Desk desk{std::move(settings), {}, parts_->timeline.playback()};
    desk.settings.gate.learning = this->settings()->gate.learning;
    applyChange(desk, {}, parts_->timeline.occasionNow());
    Outcome outcome{sender};
    for (ScriptLine& line : parseScript(formatSettings(desk.settings), "settings").untimed)
        outcome.messages.push_back(std::move(line.message));
    parts_->commit(std::move(desk), std::move(outcome));
}

void Controller::loadScript(Script script) {
    Desk desk = parts_->timeline.desk();
    desk.playback.loaded = checkScript(std::move(script), desk.settings, parts_->timeline.occasionNow());
    parts_->commit(std::move(desk), {});
}

void Controller::playScriptFrom(Frame inputFrame) {
    Desk desk = parts_->timeline.desk();
    startScript(desk, parts_->timeline.occasionNow(), inputFrame);
    parts_->commit(std::move(desk), {});
    parts_->followLearning();
}

void Controller::advance(Frame now, Frame horizon) {
    Parts& parts = *parts_;
    const bool wasLearning = settings()->gate.learning;
    parts.hasNewScore = parts.timeline.advance(now, horizon) || parts.hasNewScore;
    parts.followLearning();
    if (wasLearning && !settings()->gate.learning) parts.timeline.advance(now, horizon);  // with the new profile
}

std::optional<Score> Controller::takeScore() {
    if (!std::exchange(parts_->hasNewScore, false)) return std::nullopt;
    return Score{format().rateHz, parts_->timeline.cues(), ++parts_->serial, parts_->timeline.completeUntil()};
}

std::uint64_t Controller::pendingSerial() const { return parts_->serial + (parts_->hasNewScore ? 1 : 0); }

bool Controller::isBusy() const { return parts_->timeline.isBusy(); }

std::vector<Outcome> Controller::takeOutcomes() { return std::exchange(parts_->timeline.outcomes(), {}); }

void Controller::hear(const TappedAudio& audio) {
    if (parts_->learner && audio.frames() > 0) parts_->learner->hear(audio.input);
}

}  // namespace bandsplit
