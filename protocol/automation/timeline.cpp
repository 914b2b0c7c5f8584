#include "protocol/automation/timeline.hpp"

#include <algorithm>
#include <utility>

#include "protocol/automation/playback.hpp"

namespace bandsplit {
namespace {

/// Each latency in the forecast has all its buffers allocated.
constexpr int kMaxLatenciesAhead = 2;

}  // namespace

Timeline::Timeline(Settings settings, ChangeContext context) : context_(std::move(context)) {
    present_.cue = {std::make_shared<const Settings>(std::move(settings)), 0, revisions_, 0, revisions_};
}

ChangeContext Timeline::contextNow() const {
    const auto block = static_cast<Frame>(geometryAt(present_).block());
    ChangeContext context = context_;
    context.frame = (now_ + block - 1) / block * block;  // the first that the engine has not yet computed
    context.rampsFrom = present_.cue.glideEnd;
    return context;
}

Timeline::Step Timeline::afterChange(const Step& before, ControlState state, Frame frame) {
    Step step{before.cue, std::move(state.ramps), std::move(state.playback), before.queueDone, before.nextChangeFrom};
    Cue& cue = step.cue;
    cue.revision = ++revisions_;
    cue.changedAt = frame;
    cue.ramping = !step.ramps.empty();
    if (state.settings != *cue.settings) {
        cue.settings = std::make_shared<const Settings>(std::move(state.settings));
        cue.fades = cue.revision;
    }
    return step;
}

void Timeline::commit(ControlState state, Outcome outcome) {
    Step step = afterChange(present_, std::move(state), contextNow().frame);
    if (!outcome.messages.empty() || outcome.refusal) step.outcomes.push_back(std::move(outcome));
    future_.clear();
    completeUntil_ = 0;
    makePresent(std::move(step));
}

void Timeline::makePresent(Step step) {
    for (Outcome& outcome : step.outcomes) {
        outcome.revision = step.cue.revision;
        outcomes_.push_back(std::move(outcome));
    }
    step.outcomes.clear();
    present_ = std::move(step);
    while (!queue_.empty() && queue_.begin()->first <= present_.queueDone) {
        const QueueSize size = sizeOf(queue_.begin()->second.messages);
        queueSize_ = {queueSize_.messages - size.messages, queueSize_.bytes - size.bytes};
        queue_.erase(queue_.begin());
    }
}

Timeline::QueueSize Timeline::sizeOf(std::span<const Message> messages) {
    QueueSize size{messages.size()};
    for (const Message& message : messages) {
        size.bytes += message.address.size() + message.arguments.size() * sizeof(Argument);
        for (const Argument& argument : message.arguments) {
            if (const auto* text = std::get_if<std::string>(&argument)) size.bytes += text->size();
            if (const auto* blob = std::get_if<Blob>(&argument)) size.bytes += blob->size();
        }
    }
    return size;
}

void Timeline::enqueue(Frame frame, std::vector<Message> messages, Sender sender) {
    queueSize_ = {queueSize_.messages + messages.size(), queueSize_.bytes + sizeOf(messages).bytes};
    queue_[{frame, ++arrivals_}] = {std::move(messages), sender};
    if (frame >= completeUntil_) return;
    while (!future_.empty() && future_.back().cue.start >= frame) future_.pop_back();
    completeUntil_ = frame;
    isCutBack_ = true;
}

Outcome Timeline::applyQueued(ControlState& state, const Queued& queued, const ChangeContext& context) {
    Outcome outcome{queued.sender, queued.messages};
    try {
        ControlState changed = state;
        applyChange(changed, queued.messages, context);
        state = std::move(changed);
    } catch (const Refusal& refusal) {
        outcome.refusal = refusal;
    }
    return outcome;
}

void Timeline::settle() {
    ControlState changed = state();
    ChangeContext context = contextNow();
    context.source = ChangeContext::Source::timedClient;
    std::vector<Outcome> outcomes;
    outcomes.reserve(queue_.size());
    for (const auto& [key, queued] : queue_) outcomes.push_back(applyQueued(changed, queued, context));
    queue_.clear();
    queueSize_ = {};
    changed.ramps.moveTo(kForever, {changed.settings, context.format});
    changed.playback.playing.reset();
    commit(std::move(changed), {});
    present_.outcomes = std::move(outcomes);
    makePresent(present_);
}

Frame Timeline::nextEventFrame(const Step& step) const {
    const auto queued = queue_.upper_bound(step.queueDone);
    return std::min(nextScriptFrame(step.playback, geometryAt(step)),
                    queued == queue_.end() ? kForever : queued->first.first);
}

Timeline::Step Timeline::afterEvents(const Step& before, Frame frame) {
    ControlState state = stateAt(before);
    ChangeContext context = context_;
    context.frame = frame;
    context.rampsFrom = before.cue.glideEnd;
    std::vector<Outcome> outcomes;

    context.source = ChangeContext::Source::script;
    playDueLines(state, context, outcomes);
    context.source = ChangeContext::Source::timedClient;
    QueueKey done = before.queueDone;
    for (auto queued = queue_.upper_bound(done); queued != queue_.end() && queued->first.first <= frame; ++queued) {
        outcomes.push_back(applyQueued(state, queued->second, context));
        done = queued->first;
    }

    Step step = afterChange(before, std::move(state), frame);
    step.cue.start = frame;
    step.queueDone = done;
    step.outcomes = std::move(outcomes);
    if (step.cue.fades != before.cue.fades) step.nextChangeFrom = frame + static_cast<Frame>(geometryAt(step).block());
    return step;
}

Timeline::Step Timeline::afterRampPiece(const Step& before, Frame start) const {
    Step step{before.cue, before.ramps, before.playback, before.queueDone, before.nextChangeFrom};
    Settings settings = *before.cue.settings;
    step.cue.start = start;
    step.cue.glideEnd = step.ramps.pieceEnd(start, geometryAt(before));
    step.ramps.moveTo(step.cue.glideEnd, {settings, context_.format});
    step.cue.settings = std::make_shared<const Settings>(std::move(settings));
    return step;
}

void Timeline::forecast(Frame until) {
    int latencies = 0;
    const auto countLatency = [&](const Step& before, const Step& after) {
        if (before.cue.fades != after.cue.fades && geometryAt(before) != geometryAt(after)) ++latencies;
    };
    for (std::size_t i = 0; i < future_.size(); ++i) countLatency(i == 0 ? present_ : future_[i - 1], future_[i]);
    while (true) {
        const Step& last = future_.empty() ? present_ : future_.back();
        const Frame changeAt = std::max({nextEventFrame(last), last.nextChangeFrom, last.cue.start});
        const Frame pieceAt = std::max({last.ramps.firstStart(), last.cue.glideEnd, last.cue.start});
        completeUntil_ = std::min(changeAt, pieceAt);
        if (completeUntil_ > until || latencies == kMaxLatenciesAhead) return;
        future_.push_back(changeAt <= pieceAt ? afterEvents(last, changeAt) : afterRampPiece(last, pieceAt));
        countLatency(last, future_.back());
    }
}

bool Timeline::advance(Frame now, Frame horizon) {
    const bool isShort = completeUntil_ <= now + horizon;
    now_ = std::max(now_, now);
    do {
        // A quarter more than is asked for, so that a score need not be made on every call.
        if (isShort) forecast(now_ + horizon + horizon / 4);
        for (; !future_.empty() && future_.front().cue.start < now_; future_.pop_front())
            makePresent(std::move(future_.front()));
    } while (completeUntil_ < now_ && isShort);
    return std::exchange(isCutBack_, false) || isShort;
}

std::vector<Cue> Timeline::cues() const {
    std::vector<Cue> cues{present_.cue};
    for (const Step& step : future_) {
        // A step that only starts a ramp or ends a script needs no cue of its own.
        if (step.cue.settings != cues.back().settings) cues.push_back(step.cue);
    }
    return cues;
}

}  // namespace bandsplit
