#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "protocol/osc/message.hpp"

namespace bandsplit {

struct MidiBinding;

inline constexpr std::size_t kMaxMidiBindings = 1024;

/// The bindings, ordered by control. No two share a message. Copies are cheap, and share all until one is changed.
class MidiMap {
public:
    using Entry = std::shared_ptr<const MidiBinding>;

    std::span<const Entry> bindings() const { return bindings_ ? *bindings_ : std::span<const Entry>(); }
    /// The text of each binding.
    Arguments list() const;

    /// Replaces those that use any of its messages. Throws std::invalid_argument if the map is full.
    void bind(MidiBinding binding);
    /// Returns whether there were any.
    bool unbind(const std::function<bool(const MidiBinding&)>& isUnwanted);

    /// Whether one is an unchanged copy of the other.
    bool isSameAs(const MidiMap& other) const { return bindings_ == other.bindings_; }

private:
    std::shared_ptr<const std::vector<Entry>> bindings_;
};

}  // namespace bandsplit
