#include "server/audio/jack_client.hpp"

#include <algorithm>
#include <thread>
#include <utility>

#include "server/process/log.hpp"

namespace bandsplit {
namespace {

constexpr std::chrono::seconds kLongestFreewheelHold{5};

/// libjack also complains from its own threads, the audio thread among them. Those may not log.
thread_local bool threadLogsForJack = false;

void logJackMessage(const char* text) {
    if (threadLogsForJack) logLimited(LogLevel::debug, std::string("JACK: ") + text);
}

jack_client_t* openJack(const std::string& name) {
    threadLogsForJack = true;
    jack_set_error_function(logJackMessage);
    jack_set_info_function(logJackMessage);
    jack_status_t status{};
    jack_client_t* client = jack_client_open(name.c_str(), JackNoStartServer, &status);
    if (client == nullptr) throw NoJackServer("no JACK server answers");
    return client;
}

std::vector<std::string> takePortNames(const char** names) {
    std::vector<std::string> taken;
    for (const char** name = names; name != nullptr && *name != nullptr; ++name) taken.emplace_back(*name);
    if (names != nullptr) jack_free(static_cast<void*>(names));
    return taken;
}

}  // namespace

JackClient::JackClient(const std::string& name, AudioShared& shared)
    : shared_(shared),
      inputBuffers_(shared.path.format().channels),
      outputBuffers_(shared.path.format().outputs()),
      client_(openJack(name), jack_client_close) {
    if (name != jack_get_client_name(client_.get())) {
        throw std::runtime_error("JACK has a client named " + name + " already; choose another --name");
    }
    rateHz_ = jack_get_sample_rate(client_.get());
    registerPorts();
    setCallbacks();
    if (jack_activate(client_.get()) != 0) throw std::runtime_error("JACK would not start the client");
}

/// Closing cancels libjack's threads wherever they are, so first see that none is in our code.
JackClient::~JackClient() {
    closing_ = true;
    while (runningCallbacks_ > 0) std::this_thread::sleep_for(std::chrono::microseconds(200));
}

template <auto Method, typename... Arguments>
int JackClient::callBack(Arguments... arguments, void* self) {
    auto* client = static_cast<JackClient*>(self);
    ++client->runningCallbacks_;
    if (!client->closing_) (client->*Method)(arguments...);
    --client->runningCallbacks_;
    return 0;
}

void JackClient::registerPorts() {
    const auto add = [&](std::vector<jack_port_t*>& ports, const std::string& prefix, JackPortFlags flags) {
        for (std::size_t channel = 1; channel <= inputBuffers_.size(); ++channel) {
            const std::string name = prefix + "_" + std::to_string(channel);
            ports.push_back(jack_port_register(client_.get(), name.c_str(), JACK_DEFAULT_AUDIO_TYPE, flags, 0));
            if (ports.back() == nullptr) {
                throw std::runtime_error("JACK has no room for the port " + name +
                                         "; use fewer --channels or --splits");
            }
        }
    };
    add(inputs_, "in", JackPortIsInput);
    add(outputs_, "out", JackPortIsOutput);
    for (std::size_t split = 1; split <= shared_.path.format().splits; ++split) {
        add(outputs_, "split" + std::to_string(split), JackPortIsOutput);
    }
}

void JackClient::setCallbacks() {
    using Self = JackClient;
    using Id = jack_port_id_t;
    using Mode = jack_latency_callback_mode_t;
    jack_client_t* client = client_.get();
    jack_set_process_callback(client, callBack<&Self::process, jack_nframes_t>, this);
    jack_set_sample_rate_callback(client, callBack<&Self::noteRate, jack_nframes_t>, this);
    jack_set_xrun_callback(client, [](void* self) { return callBack<&Self::noteXrun>(self); }, this);
    jack_set_latency_callback(
        client, [](Mode mode, void* self) { callBack<&Self::passLatency, Mode>(mode, self); }, this);
    jack_set_freewheel_callback(
        client, [](int on, void* self) { callBack<&Self::noteFreewheel, int>(on, self); }, this);
    jack_set_port_connect_callback(
        client,
        [](Id a, Id b, int made, void* self) { callBack<&Self::noteConnection, Id, Id, int>(a, b, made, self); }, this);
    jack_set_port_registration_callback(
        client, [](Id port, int made, void* self) { callBack<&Self::notePort, Id, int>(port, made, self); }, this);
    // PipeWire calls only the first of these, and jackd only the second.
    jack_on_shutdown(client, [](void* self) { callBack<&Self::noteShutdown>(self); }, this);
    jack_on_info_shutdown(
        client, [](jack_status_t, const char*, void* self) { callBack<&Self::noteShutdown>(self); }, this);
}

void JackClient::process(jack_nframes_t frames) {
    const auto buffer = [&](jack_port_t* port) { return static_cast<float*>(jack_port_get_buffer(port, frames)); };
    std::ranges::transform(inputs_, inputBuffers_.begin(), buffer);
    const std::size_t channels = inputs_.size();
    for (std::size_t first = 0; first < outputs_.size(); first += channels) {
        const bool wanted = outputIsWanted_[first / channels].load(std::memory_order_relaxed);
        if (!wanted && outputBuffers_[first] == nullptr) continue;
        for (std::size_t port = first; port < first + channels; ++port) {
            if (!wanted) std::fill_n(buffer(outputs_[port]), frames, 0.0F);  // or a later connection would hear a loop
            outputBuffers_[port] = wanted ? buffer(outputs_[port]) : nullptr;
        }
    }

    const double rateHz = rateHz_;
    const Frame now = shared_.path.engine().now();
    // The clients before us have taken some of the cycle. Like libjack, we read the clock without entering the kernel.
    const Seconds elapsed(std::min(frames, jack_frames_since_cycle_start(client_.get())) / rateHz);
    const auto start = std::chrono::system_clock::now() - std::chrono::floor<std::chrono::microseconds>(elapsed);
    shared_.clock.noteCycle(now, timetagAt(start), rateHz);
    shared_.clock.noteJackFrame(now, jack_last_frame_time(client_.get()));
    if (freewheeling_) waitForScore(frames);
    shared_.path.process(inputBuffers_, outputBuffers_, frames, rateHz);
}

/// Freewheeling has no deadline, and would outrun the control thread.
void JackClient::waitForScore(jack_nframes_t frames) {
    const Instant deadline = std::chrono::steady_clock::now() + kLongestFreewheelHold;
    while ((shared_.changeIsComing || !shared_.path.engine().isScoredFor(frames)) && freewheeling_ && !closing_ &&
           std::chrono::steady_clock::now() < deadline) {
        std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
}

void JackClient::passLatency(jack_latency_callback_mode_t mode) {
    const jack_nframes_t latency = shared_.latency;
    const auto rangeOf = [&](jack_port_t* port) {
        jack_latency_range_t range{};
        jack_port_get_latency_range(port, mode, &range);
        return range;
    };
    const auto pass = [&](jack_latency_range_t range, jack_port_t* port) {
        range = {range.min + latency, range.max + latency};
        jack_port_set_latency_range(port, mode, &range);
    };
    for (std::size_t channel = 0; channel < inputs_.size(); ++channel) {
        jack_latency_range_t playback{};
        for (std::size_t port = channel; port < outputs_.size(); port += inputs_.size()) {
            if (mode == JackCaptureLatency) {
                pass(rangeOf(inputs_[channel]), outputs_[port]);
            } else if (const auto range = rangeOf(outputs_[port]); range.max > 0) {  // else it leads nowhere
                playback = {playback.max == 0 ? range.min : std::min(playback.min, range.min),
                            std::max(playback.max, range.max)};
            }
        }
        if (mode == JackPlaybackLatency) pass(playback, inputs_[channel]);
    }
}

void JackClient::noteRate(jack_nframes_t rateHz) {
    if (rateHz > 0) rateHz_ = rateHz;
    shared_.wakeup.give();
}

void JackClient::noteConnection(jack_port_id_t /*from*/, jack_port_id_t /*to*/, int /*made*/) { shared_.wakeup.give(); }

void JackClient::notePort(jack_port_id_t port, int registered) {
    if (registered != 0) {
        newPorts_[newPortsNoted_ % newPorts_.size()] = port;
        ++newPortsNoted_;
    }
    shared_.wakeup.give();
}

void JackClient::noteShutdown() {
    serverHasGone_ = true;
    shared_.wakeup.give();
}

void JackClient::announceLatency() {
    const std::uint32_t latency = shared_.latency;
    if (std::exchange(announcedLatency_, latency) != latency) jack_recompute_total_latencies(client_.get());
}

GraphView JackClient::viewGraph() {
    jack_client_t* client = client_.get();
    GraphView graph;
    for (; newPortsSeen_ < newPortsNoted_; ++newPortsSeen_) {
        const jack_port_t* port = jack_port_by_id(client, newPorts_[newPortsSeen_ % newPorts_.size()]);
        if (const char* name = port != nullptr ? jack_port_name(port) : nullptr) graph.appeared.insert(name);
    }
    const std::string ownPrefix = std::string(jack_get_client_name(client)) + ":";
    for (const auto& [ports, flags] : {std::pair(&graph.sources, JackPortIsOutput), {&graph.sinks, JackPortIsInput}}) {
        *ports = takePortNames(jack_get_ports(client, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags));
        std::erase_if(*ports, [&](const std::string& port) { return port.starts_with(ownPrefix); });
    }
    const auto addPatches = [&](std::span<jack_port_t* const> ports) {
        const std::size_t before = graph.patches.size();
        for (const jack_port_t* port : ports) {
            for (std::string& other : takePortNames(jack_port_get_all_connections(client, port))) {
                graph.patches.insert({jack_port_short_name(port), std::move(other)});
            }
        }
        return graph.patches.size() > before;
    };
    addPatches(inputs_);
    for (std::size_t output = 0; output <= shared_.path.format().splits; ++output) {
        const bool connected = addPatches(std::span(outputs_).subspan(output * inputs_.size(), inputs_.size()));
        outputIsWanted_[output] = connected || output == 0;
    }
    return graph;
}

void JackClient::connect(const Patch& patch) {
    const std::string own = std::string(jack_get_client_name(client_.get())) + ":" + patch.own;
    const bool isInput = patch.own.starts_with("in_");
    jack_connect(client_.get(), (isInput ? patch.other : own).c_str(), (isInput ? own : patch.other).c_str());
}

}  // namespace bandsplit
