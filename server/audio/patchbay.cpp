#include "server/audio/patchbay.hpp"

namespace bandsplit {
namespace {

// A server that is stopping takes connections away too, and those must not be forgotten.
constexpr Seconds kForgetDisconnectedAfter{0.3};
constexpr Seconds kForgetVanishedAfter{3};

}  // namespace

PatchChanges Patchbay::review(const GraphView& graph, const std::set<Patch>& asked, Instant now) {
    std::erase_if(seen_, [&](const Patch& patch) {
        return graph.find(patch.other) == nullptr || graph.appeared.contains(patch.other);
    });
    PatchChanges changes{takeUnwanted(graph, asked), {}};
    for (const Patch& patch : graph.patches) {
        const GraphPort* port = graph.find(patch.other);
        if (port == nullptr) continue;
        if (port->isOwnSink && !asked.contains(patch) && !patch.own.starts_with("in_")) {
            changes.toBreak.push_back(patch);  // it would howl
        } else if (!madeForFlags_.contains(patch)) {
            seen_.insert(patch);
            handMade_[patch] = {port->isDevice, std::nullopt};
            toRestore_.erase(patch);
        } else if (asked.contains(patch)) {
            seen_.insert(patch);
        }
    }
    followHandMade(graph, now);

    std::set<Patch> wanted = asked;
    wanted.insert(toRestore_.begin(), toRestore_.end());
    for (const Patch& patch : wanted) {
        if (seen_.contains(patch) || graph.find(patch.other) == nullptr) continue;
        changes.toMake.push_back(patch);
        if (!toRestore_.contains(patch)) madeForFlags_.insert(patch);
    }
    return changes;
}

std::vector<Patch> Patchbay::takeUnwanted(const GraphView& graph, const std::set<Patch>& asked) {
    std::vector<Patch> unwanted;
    std::erase_if(madeForFlags_, [&](const Patch& patch) {
        if (asked.contains(patch)) return false;
        seen_.erase(patch);
        if (!graph.patches.contains(patch)) return true;
        unwanted.push_back(patch);
        return false;
    });
    return unwanted;
}

void Patchbay::followHandMade(const GraphView& graph, Instant now) {
    for (auto& [patch, made] : handMade_) {
        if (!made.missedAt && !graph.patches.contains(patch)) made.missedAt = now;
    }
    std::erase_if(handMade_, [&](const auto& entry) {
        const auto& [patch, made] = entry;
        if (!made.missedAt) return false;
        const bool isPresent = graph.find(patch.other) != nullptr;
        if (made.leadsToDevice && (!isPresent || graph.appeared.contains(patch.other))) {
            toRestore_.insert(patch);
            return true;
        }
        return now - *made.missedAt > (isPresent ? kForgetDisconnectedAfter : kForgetVanishedAfter);
    });
}

void Patchbay::serverHasGone() {
    for (const auto& [patch, made] : handMade_) toRestore_.insert(patch);
    handMade_.clear();
    madeForFlags_.clear();
    seen_.clear();
}

}  // namespace bandsplit
