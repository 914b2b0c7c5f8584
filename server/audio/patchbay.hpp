#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/process/rate_limit.hpp"

namespace bandsplit {

/// A connection between one of our ports, by its short name, and another port.
struct Patch {
    std::string own;
    std::string other;
    auto operator<=>(const Patch&) const = default;
};

/// JACK's graph at one moment.
struct GraphView {
    std::vector<std::string> sources;  // other clients' audio outputs, in JACK's order
    std::vector<std::string> sinks;
    std::set<Patch> patches;
    std::set<std::string> appeared;  // ports registered since the last view, perhaps under a name seen before
};

/// Decides which connections to make: those that --connect-in and --connect-out ask for whenever their ports appear,
/// and after JACK has gone and come back, all that there were. One that a user takes away stays away.
class Patchbay {
public:
    Patchbay(std::size_t channels, std::vector<std::string> inputPatterns, std::vector<std::string> outputPatterns);

    /// The connections to make now. One that fails is asked for again.
    std::vector<Patch> review(const GraphView& graph, Instant now);
    void serverHasGone();
    /// Whether serverHasGone() would have it restored.
    bool remembers(const Patch& patch) const { return recent_.contains(patch); }

private:
    std::set<Patch> asked(const GraphView& graph) const;
    void forgetTheUndone(const GraphView& graph, const std::set<std::string>& present, Instant now);

    std::size_t channels_;
    std::vector<std::string> inputPatterns_;
    std::vector<std::string> outputPatterns_;
    std::set<Patch> made_;                            // since the other port appeared
    std::map<Patch, std::optional<Instant>> recent_;  // with when it was first missed
    std::set<Patch> toRestore_;
};

/// The ports that a shell pattern matches whole or, if there are none, those in which a regular expression is found.
std::vector<std::string> matchPorts(const std::string& pattern, const std::vector<std::string>& ports);

}  // namespace bandsplit
