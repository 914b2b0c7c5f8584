#include "server/audio/audio_driver.hpp"

#include <pthread.h>

#include <thread>
#include <utility>

#include "server/audio/jack_client.hpp"
#include "server/process/log.hpp"

namespace bandsplit {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kJoinRetry{250};
/// Each try that gets in disturbs the server's other clients.
constexpr milliseconds kRefusedJoinRetry{1500};
constexpr milliseconds kIdleStep{10};
constexpr milliseconds kGraphReview{200};
/// JACK tells of a change to its graph a cycle before it shows.
constexpr milliseconds kGraphReviewAfterNews{20};
constexpr int kLongestFadeOutMs = 500;

double steadySeconds() { return Seconds(std::chrono::steady_clock::now().time_since_epoch()).count(); }

}  // namespace

class AudioDriver::Supervisor {
public:
    Supervisor(const AudioOptions& options, Engine& engine, std::size_t latency, std::function<void()> onNews)
        : shared{{engine, options.format, options.demo}, {}, {}, static_cast<std::uint32_t>(latency)},
          rateHz(options.format.rateHz),
          name_(options.name),
          patchbay_(options.format.channels, options.connectIn, options.connectOut),
          onNews_(std::move(onNews)),
          thread_([this] { run(); }) {
        pthread_setname_np(thread_.native_handle(), "jack-watch");
    }

    ~Supervisor() {
        stopping_ = true;
        shared.wakeup.give();
        thread_.join();
    }

    AudioShared shared;
    std::atomic<double> rateHz;
    std::atomic<bool> hasTried{false};
    std::atomic<std::uint32_t> period{0};  // 0 while not connected
    std::atomic<double> loadPercent{0};

private:
    void run() {
        std::string lastFailure;
        while (!stopping_) {
            milliseconds retry = kJoinRetry;
            try {
                JackClient client(name_, shared);
                lastFailure.clear();
                serve(client);
            } catch (const std::exception& error) {
                const bool isAbsent = dynamic_cast<const NoJackServer*>(&error) != nullptr;
                if (std::exchange(lastFailure, error.what()) != error.what()) {
                    logLine(isAbsent ? LogLevel::warning : LogLevel::error, "waiting for JACK: " + lastFailure);
                }
                if (!isAbsent) retry = kRefusedJoinRetry;
            }
            period = 0;
            patchbay_.serverHasGone();
            if (!hasTried.exchange(true)) onNews_();
            idleFor(retry);
        }
    }

    void serve(JackClient& client) {
        review(client);
        shared.path.fadeIn();
        logLine(LogLevel::info, "joined JACK as " + name_ + " at " + std::to_string(client.rateHz()) + " Hz, period " +
                                    std::to_string(client.period()));
        hasTried = true;
        onNews_();
        for (bool hadNews = true; !stopping_ && !client.serverHasGone();) {
            hadNews = shared.wakeup.waitFor(hadNews ? kGraphReviewAfterNews : kGraphReview);
            if (!client.serverHasGone()) review(client);
        }
        period = 0;
        loadPercent = 0;
        if (client.serverHasGone()) {
            logLine(LogLevel::warning, "lost JACK; the settings and the connections are kept");
            return onNews_();
        }
        shared.path.fadeOutForGood();
        for (int ms = 0; ms < kLongestFadeOutMs && !shared.path.hasFadedOut(); ++ms) {
            std::this_thread::sleep_for(milliseconds(1));
        }
    }

    void review(JackClient& client) {
        if (const double rate = client.rateHz(); rateHz.exchange(rate) != rate) onNews_();
        client.announceLatency();
        const GraphView graph = client.viewGraph();
        for (const Patch& patch : graph.patches) {
            if (!patchbay_.remembers(patch)) logLimited(LogLevel::info, patch.own + " is connected to " + patch.other);
        }
        for (const Patch& patch : patchbay_.review(graph, std::chrono::steady_clock::now())) client.connect(patch);
        loadPercent = client.loadPercent();
        period = client.period();
    }

    void idleFor(milliseconds duration) {
        const double now = steadySeconds();
        // The time that a try took is made up for, but not a long spell on JACK or a stall.
        if (now - idleSeconds_ > Seconds(kJoinRetry).count()) idleSeconds_ = now;
        for (const double end = now + Seconds(duration).count(); !stopping_ && steadySeconds() < end;) {
            shared.wakeup.waitFor(kIdleStep);
            idleSeconds_ = std::max(idleSeconds_, steadySeconds() - Seconds(kJoinRetry).count());
            const auto frames = static_cast<std::size_t>((steadySeconds() - idleSeconds_) * rateHz);
            const Frame present = shared.path.engine().now() + static_cast<Frame>(frames);
            shared.clock.noteCycle(present, timetagAt(std::chrono::system_clock::now()), rateHz);
            shared.path.idle(frames);
            idleSeconds_ += static_cast<double>(frames) / rateHz;
        }
    }

    std::string name_;
    Patchbay patchbay_;
    std::function<void()> onNews_;
    double idleSeconds_ = 0;  // the time up to which the Engine has been run without JACK
    std::atomic<bool> stopping_{false};
    std::thread thread_;
};

AudioDriver::AudioDriver(const AudioOptions& options, Engine& engine, std::size_t latency, std::function<void()> onNews)
    : supervisor_(std::make_unique<Supervisor>(options, engine, latency, std::move(onNews))) {}

AudioDriver::~AudioDriver() = default;

bool AudioDriver::hasTried() const { return supervisor_->hasTried; }

AudioStatus AudioDriver::status() const {
    const std::uint32_t period = supervisor_->period;
    return {period > 0, period, supervisor_->loadPercent, supervisor_->shared.xruns,
            supervisor_->shared.path.callbacks()};
}

double AudioDriver::rateHz() const { return supervisor_->rateHz; }

Frame AudioDriver::frameAt(Timetag time) const { return supervisor_->shared.clock.frameAt(time); }

std::uint32_t AudioDriver::jackFrameOf(Frame frame) const { return supervisor_->shared.clock.jackFrameOf(frame); }

void AudioDriver::setLatency(std::size_t frames) {
    if (supervisor_->shared.latency.exchange(frames) != frames) supervisor_->shared.wakeup.give();
}

void AudioDriver::setChangeIsComing(bool coming) { supervisor_->shared.changeIsComing = coming; }

}  // namespace bandsplit
