#include "server/clients/dispatcher.hpp"

#include <utility>

#include "server/clients/client.hpp"
#include "server/process/log.hpp"

namespace bandsplit {
namespace {

/// Timed changes are designed this far ahead, which is also how long the control thread may stall without harm.
constexpr double kScoreHorizonSeconds = 0.25;
constexpr std::chrono::seconds kLongestAudioStall{10};
constexpr std::size_t kKeptLandings = 4096;

}  // namespace

Dispatcher::Dispatcher(Controller& settings, PresetLibrary& library, Engine& processor, Host& daemon)
    : controller(settings), presets(library), engine(processor), host(daemon) {}

Dispatcher::~Dispatcher() {
    for (const auto& [id, client] : clients) client->dispatcher = nullptr;
}

void Dispatcher::replaceSettings(Settings settings) {
    catchUp();
    controller.replace(std::move(settings), 0);
    spreadOutcomes();
    host.wake();
}

void Dispatcher::catchUp() {
    if (engine.now() != present_) advance();
}

void Dispatcher::advance() {
    drainTap();  // first, so that a learning run that ends now has heard all that it should
    if (const Frame now = engine.now(); std::exchange(present_, now) != now) lastMoved_ = host.now();
    const auto horizon = static_cast<Frame>(kScoreHorizonSeconds * controller.format().rateHz);
    controller.advance(present_, horizon + static_cast<Frame>(host.audioStatus().period));
    spreadOutcomes();
}

bool Dispatcher::audioHasStalled() const { return host.now() - lastMoved_ > kLongestAudioStall; }

void Dispatcher::drainTap() {
    if (!tapIsOpen_) return;
    TappedAudio audio;
    engine.tap().read(audio);
    if (controller.settings()->gate.learning && audio.frames() > 0) controller.hear(audio);
    const Instant now = host.now();
    if (metering.isWanted(now)) metering.update(std::move(audio), controller.settings(), controller.format(), now);
}

void Dispatcher::spreadOutcomes() {
    for (const Outcome& outcome : controller.takeOutcomes()) {
        const auto sender = clients.find(outcome.sender);
        if (outcome.refusal && sender != clients.end()) {
            sender->second->refuse(*outcome.refusal);
        } else if (outcome.refusal) {
            logLimited(LogLevel::warning,
                       "refused a timed " + outcome.refusal->address() + ": " + outcome.refusal->what());
        } else if (sender != clients.end()) {
            const auto owner = clients.find(sender->second->echoFreeId);
            if (owner != sender && owner != clients.end()) owner->second->subscriptions.noteOwn(outcome.messages);
            sender->second->subscriptions.noteOwn(outcome.messages);
        }
        if (outcome.refusal || recordings == 0) continue;
        for (const auto& [id, client] : clients) {
            if (client->recording) client->recording->note(outcome, controller, present_);
        }
    }
    metering.follow(*controller.settings(), controller.format());
    const bool needsTap = controller.settings()->gate.learning || metering.isWanted(host.now());
    if (std::exchange(tapIsOpen_, needsTap) != needsTap) engine.tap().setOpen(needsTap);
}

std::chrono::microseconds Dispatcher::tick() {
    using std::chrono::milliseconds;
    advance();
    if (std::optional<Score> score = controller.takeScore()) host.submit(std::move(*score));
    while (landings.size() > kKeptLandings) landings.pop_front();
    while (const auto landing = engine.nextLanding()) landings.push_back(*landing);

    const Instant now = host.now();
    cache.refresh();
    milliseconds next(controller.isBusy() ? 2 : 100);
    recordings = 0;
    for (const auto& [id, client] : clients) {
        client->serve(now);
        recordings += client->recording ? 1 : 0;
        if (client->outbox.isWaiting()) next = milliseconds(1);
        if (client->recording || !client->subscriptions.empty()) next = std::min(next, milliseconds(10));
    }
    return tapIsOpen_ || metering.isWanted(now) ? std::min(next, milliseconds(10)) : next;
}

}  // namespace bandsplit
