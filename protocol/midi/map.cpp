#include "protocol/midi/map.hpp"

#include <algorithm>

#include "protocol/midi/binding.hpp"

namespace bandsplit {

Arguments MidiMap::list() const {
    Arguments lines;
    for (const Entry& binding : bindings()) lines.emplace_back(binding->text);
    return lines;
}

void MidiMap::bind(MidiBinding binding) {
    std::vector<Entry> kept;
    for (const Entry& other : bindings()) {
        if (other->text == binding.text) return;
        if (!other->control.sharesMessagesWith(binding.control)) kept.push_back(other);
    }
    if (kept.size() >= kMaxMidiBindings)
        throw std::invalid_argument("the map is full: it holds " + std::to_string(kMaxMidiBindings) + " bindings");
    const auto place = std::ranges::lower_bound(kept, binding.control, {}, &MidiBinding::control);
    kept.insert(place, std::make_shared<const MidiBinding>(std::move(binding)));
    bindings_ = std::make_shared<const std::vector<Entry>>(std::move(kept));
}

bool MidiMap::unbind(const std::function<bool(const MidiBinding&)>& isUnwanted) {
    std::vector<Entry> kept(bindings().begin(), bindings().end());
    if (std::erase_if(kept, [&](const Entry& binding) { return isUnwanted(*binding); }) == 0) return false;
    bindings_ = std::make_shared<const std::vector<Entry>>(std::move(kept));
    return true;
}

}  // namespace bandsplit
