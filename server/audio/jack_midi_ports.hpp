#pragma once

#include <jack/jack.h>

#include <set>

#include "server/audio/jack_ports.hpp"
#include "server/audio/midi_queues.hpp"

namespace bandsplit {

/// The ports midi_in and midi_out. Methods that name no thread are for the one that made it.
class JackMidiPorts {
public:
    /// Both outlive it. Throws std::runtime_error if JACK has no room.
    JackMidiPorts(jack_client_t* client, MidiQueues& queues);
    ~JackMidiPorts() { queues_.hasLostSender = true; }
    /// Only once the client is inactive.
    void unregisterAll();

    /// `start` is the Engine's frame at the start of the period.
    void copyOnAudioThread(jack_nframes_t frames, Frame start);
    /// The other clients' MIDI ports. Also tells the queues of devices that have come and gone. `appeared` is that of
    /// the audio's view, which has ports of every type.
    GraphView viewGraph(const JackPorts& ports, const std::set<std::string>& appeared);

private:
    jack_client_t* client_;
    MidiQueues& queues_;
    jack_port_t* input_;
    jack_port_t* output_;
    std::set<Patch> patches_;
};

}  // namespace bandsplit
