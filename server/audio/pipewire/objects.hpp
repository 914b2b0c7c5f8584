#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace bandsplit {

struct PipeWireNode {
    std::string name;
    std::string mediaClass;
    std::uint32_t serial = 0;
    int priority = 0;
    bool isHardware = false;
    /// A filter, a loopback or a sink such as ours. What it is given may come back through the default output.
    bool isVirtual = false;
    bool isJackClient = false;

    bool isOutput() const { return mediaClass.starts_with("Audio/Sink") || mediaClass == "Audio/Duplex"; }
    bool isDevice() const { return mediaClass.starts_with("Audio/"); }
};

struct PipeWirePort {
    std::string name;
    std::string alias;
    std::string path;
    std::string position;
    std::uint32_t nodeId = 0;
    std::uint32_t serial = 0;  // never used twice, and JACK's number for the port
    std::uint32_t indexInNode = 0;
    bool isSource = false;
    bool isMonitor = false;
};

/// What PipeWire has told of itself. Nodes and audio ports are kept by their ids.
struct PipeWireObjects {
    std::map<std::uint32_t, PipeWireNode> nodes;
    std::map<std::uint32_t, PipeWirePort> ports;
    // Names of nodes, or empty.
    std::string defaultSink;
    std::string sinkChosenByUser;
    std::string defaultSource;
};

}  // namespace bandsplit
