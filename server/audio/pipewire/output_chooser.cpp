#include "server/audio/pipewire/output_chooser.hpp"

#include <tuple>

namespace bandsplit {

const PipeWireNode* OutputChooser::choose(const PipeWireObjects& objects, const std::set<std::uint32_t>& unusable,
                                          bool mayBeVirtual) {
    const auto rank = [](const PipeWireNode* node) { return std::tuple(node->isHardware, node->priority); };
    const PipeWireNode* byDefault = nullptr;
    const PipeWireNode* byUser = nullptr;
    const PipeWireNode* byRank = nullptr;
    for (const auto& [id, node] : objects.nodes) {
        if (!node.isOutput() || unusable.contains(id)) continue;
        if (node.name == objects.defaultSink && (mayBeVirtual || !node.isVirtual)) byDefault = &node;
        if (node.isVirtual) continue;
        if (node.name == chosenByUser_) byUser = &node;
        // Among equals the oldest, so that plugging one in moves nothing.
        if (byRank == nullptr || rank(&node) > rank(byRank) ||
            (rank(&node) == rank(byRank) && node.serial < byRank->serial)) {
            byRank = &node;
        }
    }
    if (byDefault == nullptr) return byUser != nullptr ? byUser : byRank;
    // The session manager also goes back to earlier choices, which show only in that they outrank a better device.
    if (byDefault->name == objects.sinkChosenByUser || byDefault != byRank) {
        chosenByUser_ = byDefault->name;
    } else if (byUser != nullptr && byUser != byDefault) {
        chosenByUser_.clear();
    }
    return byDefault;
}

}  // namespace bandsplit
