#pragma once

#include <set>
#include <string>

#include "server/audio/pipewire/objects.hpp"

namespace bandsplit {

/// Finds the device that the desktop would play to if we were not in between.
class OutputChooser {
public:
    /// The default output, if that will do. Otherwise the device that the user chose last, and failing that the one of
    /// the highest priority. Null if there is none. `unusable` are the ids of nodes to pass over.
    const PipeWireNode* choose(const PipeWireObjects& objects, const std::set<std::uint32_t>& unusable,
                               bool mayBeVirtual);

private:
    std::string chosenByUser_;
};

}  // namespace bandsplit
