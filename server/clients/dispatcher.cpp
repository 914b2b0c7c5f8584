#include "server/clients/dispatcher.hpp"

#include <algorithm>
#include <utility>

#include "protocol/parameters/noise_advice.hpp"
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
    controller.setPeriod(host.audioStatus().period);
    controller.setTimeBudget(host.controlBudgetSeconds());
    controller.advance(present_, horizon + static_cast<Frame>(host.audioStatus().period));
    spreadOutcomes();
}

std::future<void> Dispatcher::workOut(std::function<void()> work) {
    if (!slowWork_) slowWork_.emplace("slow-changes");
    const auto task = std::make_shared<std::packaged_task<void()>>(std::move(work));
    std::future<void> done = task->get_future();
    slowWork_->post([task] { (*task)(); });
    return done;
}

void Dispatcher::releaseScripts() {
    // Without that thread no large script has ever been loaded.
    if (!slowWork_) return;
    if (auto loaded = controller.loadedScript(); loaded && std::ranges::find(scripts_, loaded) == scripts_.end())
        scripts_.push_back(std::move(loaded));
    for (std::shared_ptr<const void>& script : scripts_) {
        if (script.use_count() == 1) slowWork_->post([last = std::move(script)]() mutable { last.reset(); });
    }
    std::erase(scripts_, nullptr);
}

bool Dispatcher::audioHasStalled() const { return host.now() - lastMoved_ > kLongestAudioStall; }

void Dispatcher::drainTap() {
    if (!tapIsOpen_) return;
    TappedAudio audio;
    engine.tap().read(audio);
    if (controller.isLearning() && audio.frames() > 0) controller.hear(audio);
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
        if (!outcome.effect) continue;
        for (const auto& [id, client] : clients) client->record(outcome);
    }
    metering.follow(*controller.settings(), controller.format());
    const bool needsTap = controller.isLearning() || metering.isWanted(host.now());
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
    overload.review(host.audioStatus(), controller, now);
    const std::string noiseAdvice = whyNoNoiseIsReduced(*controller.settings());
    if (std::exchange(loggedNoiseAdvice, noiseAdvice) != noiseAdvice && !noiseAdvice.empty())
        logLimited(LogLevel::warning, noiseAdvice);
    outputs.review(engine.takeOutputLevels(), now);
    releaseScripts();
    bool isRecording = false;
    for (const auto& [id, client] : clients) {
        client->serve(now);
        isRecording = isRecording || client->recording;
        if (client->owesReplies()) next = milliseconds(1);
        if (client->recording || !client->subscriptions.empty()) next = std::min(next, milliseconds(10));
    }
    controller.keepEffects(isRecording);
    return tapIsOpen_ || metering.isWanted(now) ? std::min(next, milliseconds(10)) : next;
}

}  // namespace bandsplit
