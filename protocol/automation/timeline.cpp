#include "protocol/automation/timeline.hpp"

#include <algorithm>
#include <utility>

#include "protocol/automation/playback.hpp"

namespace bandsplit {
namespace {

/// Each latency in the forecast has all its buffers allocated.
constexpr int kMostLatenciesAhead = 2;

}  // namespace

Timeline::Timeline(Settings settings, Occasion occasion) : occasion_(std::move(occasion)) {
    present_.cue = {std::make_shared<const Settings>(std::move(settings)), 0, revisions_, 0, revisions_};
}

Occasion Timeline::occasionNow() const {
    const auto block = static_cast<Frame>(geometryAt(present_).block());
    Occasion occasion = occasion_;
    occasion.frame = (now_ + block - 1) / block * block;  // the first that the engine has not yet computed
    occasion.rampsFrom = present_.cue.glideEnd;
    return occasion;
}

Timeline::Moment Timeline::afterChange(const Moment& before, Desk desk, Frame frame) {
    Moment moment{before.cue, std::move(desk.ramps), std::move(desk.playback), before.queueDone, before.nextChangeFrom};
    Cue& cue = moment.cue;
    cue.revision = ++revisions_;
    cue.changedAt = frame;
    cue.ramping = !moment.ramps.empty();
    if (desk.settings != *cue.settings) {
        cue.settings = std::make_shared<const Settings>(std::move(desk.settings));
        cue.fades = cue.revision;
    }
    return moment;
}

void Timeline::commit(Desk desk, Outcome outcome) {
    Moment moment = afterChange(present_, std::move(desk), occasionNow().frame);
    if (!outcome.messages.empty() || outcome.refusal) moment.outcomes.push_back(std::move(outcome));
    future_.clear();
    completeUntil_ = 0;
    makePresent(std::move(moment));
}

void Timeline::makePresent(Moment moment) {
    for (Outcome& outcome : moment.outcomes) {
        outcome.revision = moment.cue.revision;
        outcomes_.push_back(std::move(outcome));
    }
    moment.outcomes.clear();
    present_ = std::move(moment);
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

Outcome Timeline::applyQueued(Desk& desk, const Queued& queued, const Occasion& occasion) {
    Outcome outcome{queued.sender, queued.messages};
    try {
        Desk changed = desk;
        applyChange(changed, queued.messages, occasion);
        desk = std::move(changed);
    } catch (const Refusal& refusal) {
        outcome.refusal = refusal;
    }
    return outcome;
}

void Timeline::settle() {
    Desk changed = desk();
    Occasion occasion = occasionNow();
    occasion.source = Occasion::Source::timedClient;
    std::vector<Outcome> outcomes;
    outcomes.reserve(queue_.size());
    for (const auto& [key, queued] : queue_) outcomes.push_back(applyQueued(changed, queued, occasion));
    queue_.clear();
    queueSize_ = {};
    changed.ramps.moveTo(kForever, {changed.settings, occasion.format});
    changed.playback.playing.reset();
    commit(std::move(changed), {});
    present_.outcomes = std::move(outcomes);
    makePresent(present_);
}

Frame Timeline::nextEventFrame(const Moment& moment) const {
    const auto queued = queue_.upper_bound(moment.queueDone);
    return std::min(nextScriptFrame(moment.playback, geometryAt(moment)),
                    queued == queue_.end() ? kForever : queued->first.first);
}

Timeline::Moment Timeline::afterEvents(const Moment& before, Frame frame) {
    Desk desk = deskAt(before);
    Occasion occasion = occasion_;
    occasion.frame = frame;
    occasion.rampsFrom = before.cue.glideEnd;
    std::vector<Outcome> outcomes;

    occasion.source = Occasion::Source::script;
    playDueLines(desk, occasion, outcomes);
    occasion.source = Occasion::Source::timedClient;
    QueueKey done = before.queueDone;
    for (auto queued = queue_.upper_bound(done); queued != queue_.end() && queued->first.first <= frame; ++queued) {
        outcomes.push_back(applyQueued(desk, queued->second, occasion));
        done = queued->first;
    }

    Moment moment = afterChange(before, std::move(desk), frame);
    moment.cue.start = frame;
    moment.queueDone = done;
    moment.outcomes = std::move(outcomes);
    if (moment.cue.fades != before.cue.fades)
        moment.nextChangeFrom = frame + static_cast<Frame>(geometryAt(moment).block());
    return moment;
}

Timeline::Moment Timeline::afterRampPiece(const Moment& before, Frame start) const {
    Moment moment{before.cue, before.ramps, before.playback, before.queueDone, before.nextChangeFrom};
    Settings settings = *before.cue.settings;
    moment.cue.start = start;
    moment.cue.glideEnd = moment.ramps.pieceEnd(start, geometryAt(before));
    moment.ramps.moveTo(moment.cue.glideEnd, {settings, occasion_.format});
    moment.cue.settings = std::make_shared<const Settings>(std::move(settings));
    return moment;
}

void Timeline::forecast(Frame until) {
    int latencies = 0;
    const auto countLatency = [&](const Moment& before, const Moment& after) {
        if (before.cue.fades != after.cue.fades && geometryAt(before) != geometryAt(after)) ++latencies;
    };
    for (std::size_t i = 0; i < future_.size(); ++i) countLatency(i == 0 ? present_ : future_[i - 1], future_[i]);
    while (true) {
        const Moment& last = future_.empty() ? present_ : future_.back();
        const Frame changeAt = std::max({nextEventFrame(last), last.nextChangeFrom, last.cue.start});
        const Frame pieceAt = std::max({last.ramps.firstStart(), last.cue.glideEnd, last.cue.start});
        completeUntil_ = std::min(changeAt, pieceAt);
        if (completeUntil_ > until || latencies == kMostLatenciesAhead) return;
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
    for (const Moment& moment : future_) {
        // A moment that only starts a ramp or ends a script needs no cue of its own.
        if (moment.cue.settings != cues.back().settings) cues.push_back(moment.cue);
    }
    return cues;
}

}  // namespace bandsplit
