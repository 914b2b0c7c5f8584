#pragma once

#include <map>
#include <memory>
#include <string>

#include "server/audio/pipewire/objects.hpp"

namespace bandsplit {

/// A connection in PipeWire's own protocol, for what its JACK library hides. It carries no audio, and works only within
/// its methods, which are for one thread and may wait for the server.
class PipeWireConnection {
public:
    /// If no server answers, it hasGone() from the start.
    PipeWireConnection();
    ~PipeWireConnection();

    bool hasGone() const;
    /// Can be read when there is something for readNews().
    int newsDescriptor() const;
    /// Brings objects() up to date. With `asksServer`, also with what the server has done but not yet told.
    void readNews(bool asksServer = false);
    const PipeWireObjects& objects() const;

    /// Has the server make a node that ends with this connection, however that ends. It replaces the one before.
    void makeNode(const std::map<std::string, std::string>& properties);

private:
    struct Proxies;
    std::unique_ptr<Proxies> proxies_;
};

}  // namespace bandsplit
