// A control surface on JACK, with the ports NAME:out and NAME:in. harness/midi.py starts it.
//
//   jack_midi_rig NAME EVENTS_A_SECOND
//
// Each line of its standard input is one event to send, as bytes in hexadecimal. Each event that it receives is such a
// line on its standard output, after the line "ready". It runs until its standard input ends.
#include <jack/jack.h>
#include <jack/midiport.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <sstream>
#include <string>
#include <thread>

#include "engine/support/ring_queue.hpp"

namespace {

struct Event {
    std::array<jack_midi_data_t, 16> bytes{};
    std::size_t size = 0;
};

struct MidiRig {
    jack_port_t* input = nullptr;
    jack_port_t* output = nullptr;
    double framesApart = 0;
    double nextFrame = 0;  // from the start of the period
    bandsplit::RingQueue<Event, 65536> toSend;
    bandsplit::RingQueue<Event, 65536> received;

    void process(jack_nframes_t frames) {
        void* in = jack_port_get_buffer(input, frames);
        jack_midi_event_t heard{};
        for (std::uint32_t index = 0; index < jack_midi_get_event_count(in); ++index) {
            if (jack_midi_event_get(&heard, in, index) != 0) continue;
            Event event;
            event.size = std::min(heard.size, event.bytes.size());
            std::copy_n(heard.buffer, event.size, event.bytes.begin());
            received.push(event);
        }
        void* out = jack_port_get_buffer(output, frames);
        jack_midi_clear_buffer(out);
        while (nextFrame < frames) {
            const std::optional<Event> event = toSend.pop();
            if (!event) break;
            jack_midi_event_write(out, static_cast<jack_nframes_t>(nextFrame), event->bytes.data(), event->size);
            nextFrame += framesApart;
        }
        nextFrame = std::max(0.0, nextFrame - frames);
    }

    void printReceived() {
        while (const std::optional<Event> event = received.pop()) {
            for (std::size_t i = 0; i < event->size; ++i) std::printf("%02x ", event->bytes[i]);
            std::printf("\n");
        }
        std::fflush(stdout);
    }
};

}  // namespace

int main(int argc, char** argv) {
    std::signal(SIGPIPE, SIG_IGN);
    jack_client_t* client = argc == 3 ? jack_client_open(argv[1], JackNoStartServer, nullptr) : nullptr;
    if (client == nullptr) return 1;
    static MidiRig rig;
    rig.input = jack_port_register(client, "in", JACK_DEFAULT_MIDI_TYPE, JackPortIsInput, 0);
    rig.output = jack_port_register(client, "out", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput, 0);
    rig.framesApart = jack_get_sample_rate(client) / std::stod(argv[2]);
    const auto process = [](jack_nframes_t frames, void* /*unused*/) {
        rig.process(frames);
        return 0;
    };
    jack_set_process_callback(client, process, nullptr);
    if (rig.input == nullptr || rig.output == nullptr || jack_activate(client) != 0) return 1;
    std::printf("ready\n");

    std::jthread printer([](const std::stop_token& stop) {
        for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(2))) rig.printReceived();
    });
    for (std::string line; std::getline(std::cin, line);) {
        Event event;
        std::istringstream words(line);
        for (unsigned byte = 0; words >> std::hex >> byte;) event.bytes.at(event.size++) = byte;
        rig.toSend.push(event);
    }
    jack_client_close(client);
}
