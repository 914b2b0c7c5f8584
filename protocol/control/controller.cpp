#include "protocol/control/controller.hpp"

#include <cmath>
#include <utility>

#include "engine/noise/noise_profile.hpp"
#include "engine/noise/thresholds.hpp"
#include "protocol/automation/actions.hpp"
#include "protocol/automation/timeline.hpp"
#include "protocol/osc/pattern.hpp"
#include "protocol/parameters/rows.hpp"
#include "protocol/text/settings_text.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kMaxQueuedMessages = 65536;
constexpr std::size_t kMaxQueuedBytes = std::size_t{32} << 20U;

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

struct Controller::Members {
    Members(Settings settings, const StreamFormat& stream, const PresetLibrary& presets, Pace speed)
        : format(stream),
          pace(speed),
          timeline(std::move(settings),
                   {.format = format, .presets = presets, .checkLimits = [this](const Settings& s) {
                        checkLimits(s, timeline.settings().get(), format, pace);
                    }}) {}

    std::shared_ptr<const NoiseProfile> learnedProfile() const {
        if (!learner) throw std::invalid_argument("learning ended before any audio was heard");
        return learner->profile();
    }

    /// Starts and ends runs that a timed change, or a refusal, has switched.
    void followLearning() {
        const bool learning = timeline.settings()->gate.learning;
        if (learning && !learner) learner.emplace(format.rateHz, format.channels);
        if (learning || !learner) return;
        ControlState state = timeline.state();
        Outcome outcome;
        try {
            useNoiseProfile(state.settings, learnedProfile(), format.rateHz);
        } catch (const std::invalid_argument& error) {
            outcome.refusal = Refusal("/noise/learn", error.what());
        }
        learner.reset();
        commit(std::move(state), std::move(outcome));
    }

    void commit(ControlState state, Outcome outcome) {
        timeline.commit(std::move(state), std::move(outcome));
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
    : members_(std::make_unique<Members>(std::move(settings), format, presets, pace)) {
    try {
        checkLimits(*this->settings(), nullptr, format, pace);
    } catch (const std::invalid_argument& error) {
        throw Refusal("settings", error.what());
    }
    members_->followLearning();
}

Controller::~Controller() = default;

const std::shared_ptr<const Settings>& Controller::settings() const { return members_->timeline.settings(); }

const StreamFormat& Controller::format() const { return members_->format; }

std::size_t Controller::latency() const { return Geometry(*settings(), format()).latency(); }

void Controller::setRate(double rateHz) {
    if (rateHz == format().rateHz) return;
    members_->timeline.settle();
    members_->format.rateHz = rateHz;
    members_->hasNewScore = true;
    members_->learner.reset();  // a run starts over
    members_->followLearning();
}

Arguments Controller::read(const Target& target) const {
    const Parameter& row = *target.parameter;
    if (row.role == Role::automation && !row.isAction()) return readPlayback(members_->timeline.playback(), row);
    if (row.get == nullptr || (row.isPerBand() && target.band >= settings()->bands.size())) return {};
    return row.get({*settings(), format(), target.band});
}

void Controller::apply(std::span<const Message> messages, Sender sender) {
    Members& members = *members_;
    bool endedRun = false;
    bool gotProfile = false;
    ChangeContext context = members.timeline.contextNow();
    context.learnedProfile = [&] {
        endedRun = true;
        auto profile = members.learnedProfile();
        gotProfile = true;
        return profile;
    };
    ControlState state = members.timeline.state();
    try {
        applyChange(state, messages, context);
    } catch (const Refusal&) {
        // A run that gave no profile is over all the same, so that the next one starts afresh.
        if (endedRun && !gotProfile) {
            members.learner.reset();
            state = members.timeline.state();
            state.settings.gate.learning = false;
            members.commit(std::move(state), {});
        }
        throw;
    }
    if (endedRun) members.learner.reset();
    members.commit(std::move(state), {sender, {messages.begin(), messages.end()}});
    members.followLearning();
}

void Controller::schedule(std::vector<Message> messages, Frame outputFrame, Sender sender) {
    if (messages.empty()) return;
    if (outputFrame < members_->timeline.now()) return apply(messages, sender);
    for (const Message& message : messages) checkAhead(message);
    const Timeline::QueueSize size = members_->timeline.queueSize();
    if (size.messages + messages.size() > kMaxQueuedMessages ||
        size.bytes + Timeline::sizeOf(messages).bytes > kMaxQueuedBytes) {
        throw Refusal(messages.front().address, "the queue of timed messages is full: it holds " +
                                                    std::to_string(kMaxQueuedMessages) + " of them, or " +
                                                    std::to_string(kMaxQueuedBytes >> 20U) + " MB");
    }
    members_->timeline.enqueue(outputFrame, std::move(messages), sender);
}

void Controller::replace(Settings settings, Sender sender) {
    ControlState state{std::move(settings), {}, members_->timeline.playback()};
    state.settings.gate.learning = this->settings()->gate.learning;
    applyChange(state, {}, members_->timeline.contextNow());
    Outcome outcome{sender};
    for (ScriptLine& line : parseScript(formatSettings(state.settings), "settings").untimed)
        outcome.messages.push_back(std::move(line.message));
    members_->commit(std::move(state), std::move(outcome));
}

void Controller::loadScript(Script script) {
    ControlState state = members_->timeline.state();
    state.playback.loaded = checkScript(std::move(script), state.settings, members_->timeline.contextNow());
    members_->commit(std::move(state), {});
}

void Controller::playScriptFrom(Frame inputFrame) {
    ControlState state = members_->timeline.state();
    startScript(state, members_->timeline.contextNow(), inputFrame);
    members_->commit(std::move(state), {});
    members_->followLearning();
}

void Controller::advance(Frame now, Frame horizon) {
    Members& members = *members_;
    const bool wasLearning = settings()->gate.learning;
    members.hasNewScore = members.timeline.advance(now, horizon) || members.hasNewScore;
    members.followLearning();
    if (wasLearning && !settings()->gate.learning) members.timeline.advance(now, horizon);  // with the new profile
}

std::optional<Score> Controller::takeScore() {
    if (!std::exchange(members_->hasNewScore, false)) return std::nullopt;
    return Score{format().rateHz, members_->timeline.cues(), ++members_->serial, members_->timeline.completeUntil()};
}

std::uint64_t Controller::pendingSerial() const { return members_->serial + (members_->hasNewScore ? 1 : 0); }

bool Controller::isBusy() const { return members_->timeline.isBusy(); }

std::vector<Outcome> Controller::takeOutcomes() { return std::exchange(members_->timeline.outcomes(), {}); }

void Controller::hear(const TappedAudio& audio) {
    if (members_->learner && audio.frames() > 0) members_->learner->hear(audio.input);
}

}  // namespace bandsplit
