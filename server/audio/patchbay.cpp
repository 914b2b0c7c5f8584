#include "server/audio/patchbay.hpp"

#include <fnmatch.h>
#include <regex.h>

#include <algorithm>
#include <iterator>

namespace bandsplit {
namespace {

// A server that is stopping takes connections away too, and those must not be forgotten.
constexpr Seconds kForgetUnpluggedAfter{0.3};
constexpr Seconds kForgetVanishedAfter{3};

void addAskedPatches(std::set<Patch>& patches, const std::string& prefix, std::size_t channels,
                     const std::vector<std::string>& patterns, const std::vector<std::string>& ports) {
    std::size_t names = 0;
    for (const std::string& pattern : patterns) {
        // By its place in the list alone, so that a port that is missing moves no other to its channel.
        std::size_t channel = pattern.find_first_of("*?[|^$") == std::string::npos ? names++ % channels : 0;
        for (const std::string& port : matchPorts(pattern, ports)) {
            if (channel < channels) patches.insert({prefix + std::to_string(++channel), port});
        }
    }
}

}  // namespace

std::vector<std::string> matchPorts(const std::string& pattern, const std::vector<std::string>& ports) {
    std::vector<std::string> matches;
    std::ranges::copy_if(ports, std::back_inserter(matches), [&](const std::string& port) {
        return port == pattern || fnmatch(pattern.c_str(), port.c_str(), 0) == 0;
    });
    // Read as regular expressions, "synth:*" and "synth:left" would take another program's ports, such as fluidsynth's.
    const bool isPlain = pattern.find_first_of(".|^$(+") == std::string::npos;
    const bool isShellPattern = isPlain && pattern.find_first_of("*?") != std::string::npos;
    const std::string anchored = (isPlain && pattern.find(':') != std::string::npos ? "^" : "") + pattern;
    regex_t expression;
    if (!matches.empty() || isShellPattern || regcomp(&expression, anchored.c_str(), REG_EXTENDED | REG_NOSUB) != 0) {
        return matches;
    }
    std::ranges::copy_if(ports, std::back_inserter(matches), [&](const std::string& port) {
        return regexec(&expression, port.c_str(), 0, nullptr, 0) == 0;
    });
    regfree(&expression);
    return matches;
}

Patchbay::Patchbay(std::size_t channels, std::vector<std::string> inputPatterns,
                   std::vector<std::string> outputPatterns)
    : channels_(channels), inputPatterns_(std::move(inputPatterns)), outputPatterns_(std::move(outputPatterns)) {}

std::set<Patch> Patchbay::asked(const GraphView& graph) const {
    std::set<Patch> patches;
    addAskedPatches(patches, "in_", channels_, inputPatterns_, graph.sources);
    addAskedPatches(patches, "out_", channels_, outputPatterns_, graph.sinks);
    return patches;
}

std::vector<Patch> Patchbay::review(const GraphView& graph, Instant now) {
    std::set<std::string> present(graph.sources.begin(), graph.sources.end());
    present.insert(graph.sinks.begin(), graph.sinks.end());
    std::erase_if(made_, [&](const Patch& patch) {
        return !present.contains(patch.other) || graph.appeared.contains(patch.other);
    });
    for (const Patch& patch : graph.patches) {
        made_.insert(patch);
        recent_[patch].reset();
        toRestore_.erase(patch);
    }
    forgetTheUndone(graph, present, now);

    std::set<Patch> wanted = asked(graph);
    wanted.insert(toRestore_.begin(), toRestore_.end());
    std::vector<Patch> missing;
    std::ranges::copy_if(wanted, std::back_inserter(missing),
                         [&](const Patch& patch) { return present.contains(patch.other) && !made_.contains(patch); });
    return missing;
}

void Patchbay::forgetTheUndone(const GraphView& graph, const std::set<std::string>& present, Instant now) {
    for (auto& [patch, missedAt] : recent_) {
        if (!missedAt && !graph.patches.contains(patch)) missedAt = now;
    }
    std::erase_if(recent_, [&](const auto& entry) {
        const auto& [patch, missedAt] = entry;
        return missedAt &&
               now - *missedAt > (present.contains(patch.other) ? kForgetUnpluggedAfter : kForgetVanishedAfter);
    });
}

void Patchbay::serverHasGone() {
    for (const auto& [patch, missedAt] : recent_) toRestore_.insert(patch);
    recent_.clear();
    made_.clear();
}

}  // namespace bandsplit
