#include "server/audio/jack_midi_ports.hpp"

#include <jack/midiport.h>

#include <stdexcept>

#include "server/audio/midi_wiring.hpp"

namespace bandsplit {
namespace {

/// Far fewer than a port's buffer holds, so that no write fails.
constexpr int kMaxMidiWritesInPeriod = 256;

jack_port_t* registerMidiPort(jack_client_t* client, const char* name, JackPortFlags direction) {
    jack_port_t* port = jack_port_register(client, name, JACK_DEFAULT_MIDI_TYPE, direction, 0);
    if (port == nullptr) throw std::runtime_error(std::string("JACK has no room for the port ") + name);
    return port;
}

}  // namespace

JackMidiPorts::JackMidiPorts(jack_client_t* client, MidiQueues& queues)
    : client_(client),
      queues_(queues),
      input_(registerMidiPort(client, kMidiInputName, JackPortIsInput)),
      output_(registerMidiPort(client, kMidiOutputName, JackPortIsOutput)) {}

void JackMidiPorts::unregisterAll() {
    for (jack_port_t* port : {input_, output_}) jack_port_unregister(client_, port);
}

void JackMidiPorts::copyOnAudioThread(jack_nframes_t frames, Frame start) {
    // PipeWire may have no buffer for a port while it is being linked.
    if (void* input = jack_port_get_buffer(input_, frames)) {
        for (std::uint32_t index = 0, count = jack_midi_get_event_count(input); index < count; ++index) {
            jack_midi_event_t event{};
            if (jack_midi_event_get(&event, input, index) == 0)
                queues_.hearOnAudioThread({event.buffer, event.size}, start + std::min(event.time, frames));
        }
    }
    void* output = jack_port_get_buffer(output_, frames);
    if (output == nullptr) return;
    jack_midi_clear_buffer(output);
    for (int written = 0; written < kMaxMidiWritesInPeriod; ++written) {
        const std::optional<MidiBytes> message = queues_.toAudioThread.pop();
        if (!message) break;
        jack_midi_event_write(output, 0, message->bytes.data(), message->size);
    }
}

GraphView JackMidiPorts::viewGraph(const JackPorts& ports, const std::set<std::string>& appeared) {
    GraphView graph{ports.othersPorts(JackPortIsOutput, JACK_DEFAULT_MIDI_TYPE),
                    ports.othersPorts(JackPortIsInput, JACK_DEFAULT_MIDI_TYPE), ports.patchesOf(input_), appeared};
    graph.patches.merge(ports.patchesOf(output_));
    const auto differs = [&](const Patch& patch, const std::set<Patch>& other) {
        return !other.contains(patch) || appeared.contains(patch.other);
    };
    for (const Patch& patch : graph.patches) {
        if (patch.own == kMidiOutputName && differs(patch, patches_)) queues_.hasNewListener = true;
    }
    for (const Patch& patch : patches_) {
        if (patch.own == kMidiInputName && differs(patch, graph.patches)) queues_.hasLostSender = true;
    }
    patches_ = graph.patches;
    return graph;
}

}  // namespace bandsplit
