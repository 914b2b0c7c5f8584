#include "protocol/presets/presets.hpp"

#include <algorithm>
#include <stdexcept>

#include "engine/support/text.hpp"
#include "preset_files.hpp"

namespace bandsplit {

PresetLibrary::PresetLibrary() {
    for (const auto& [file, text] : presetFiles()) {
        const std::string name(file.substr(0, file.rfind('.')));
        Script preset = parseScript(text, "preset " + name);
        preset.untimed.insert(preset.untimed.begin(), {0, 0, {"/preset/reset", {}}});
        presets_[name] = std::make_shared<const Script>(std::move(preset));
    }
}

std::string PresetLibrary::checkSaveName(std::string_view name) {
    const auto isLetterOrDigit = [](char c) { return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9'); };
    const auto isAllowed = [&](char c) { return isLetterOrDigit(c) || c == ' ' || c == '-' || c == '_' || c == '.'; };
    std::string stored = lowerCase(name);
    if (stored.empty() || stored.size() > 64 || !isLetterOrDigit(stored[0]) ||
        !std::all_of(stored.begin(), stored.end(), isAllowed)) {
        throw std::invalid_argument(
            "a preset's name has up to 64 of a-z, 0-9, space and - _ . and starts with a letter or a digit");
    }
    if (presetFiles().contains(stored + ".preset"))
        throw std::invalid_argument(stored + " is a built-in preset; choose another name");
    return stored;
}

void PresetLibrary::add(std::string_view name, Script preset) {
    presets_[checkSaveName(name)] = std::make_shared<const Script>(std::move(preset));
}

std::shared_ptr<const Script> PresetLibrary::find(std::string_view name) const {
    const auto found = presets_.find(lowerCase(name));
    return found != presets_.end() ? found->second : nullptr;
}

std::vector<std::string> PresetLibrary::names() const {
    std::vector<std::string> names;
    names.reserve(presets_.size());
    for (const auto& [name, preset] : presets_) names.push_back(name);
    return names;
}

std::string PresetLibrary::whyMissing(std::string_view name) const {
    std::string reason = "there is no preset named '" + std::string(name.substr(0, 64)) + "'; there are";
    for (const auto& [known, preset] : presets_) {
        if (reason.size() > 400) return reason + " ...";
        reason += (known == presets_.begin()->first ? " " : ", ") + known;
    }
    return reason;
}

}  // namespace bandsplit
