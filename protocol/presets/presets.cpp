#include "protocol/presets/presets.hpp"

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "engine/support/text.hpp"
#include "preset_files.hpp"
#include "protocol/text/encoding.hpp"

namespace bandsplit {

PresetLibrary::PresetLibrary() {
    for (const auto& [file, text] : presetFiles()) {
        const std::string name(file.substr(0, file.rfind('.')));
        Script preset = parseScript(text, "preset " + name);
        preset.untimed.insert(preset.untimed.begin(), {0, 0, {"/preset/reset", {}}});
        presets_[name] = {name, std::make_shared<const Script>(std::move(preset))};
    }
}

bool PresetLibrary::isBuiltIn(std::string_view name) { return presetFiles().contains(lowerCase(name) + ".preset"); }

std::string PresetLibrary::describe(std::string_view name) {
    if (!isBuiltIn(name)) return "";
    std::istringstream lines{std::string(presetFiles().at(lowerCase(name) + ".preset"))};
    std::string description;
    for (std::string line; std::getline(lines, line) && line.starts_with("# ");) {
        if (!line.starts_with(kVersionMark)) description += line.substr(description.empty() ? 2 : 1);
    }
    return description;
}

void PresetLibrary::checkSaveName(std::string_view name) {
    constexpr std::ptrdiff_t maxCharacters = 64;
    constexpr std::size_t maxBytes = 200;  // with its escapes, the file's name then still fits a file system
    const auto isControl = [](char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7F; };
    const auto startsCharacter = [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80U; };
    const std::size_t escapes = std::ranges::count(name, '/') + std::ranges::count(name, '%') + 1;
    if (name.find_first_not_of(' ') == std::string_view::npos) throw std::invalid_argument("a preset needs a name");
    if (std::ranges::count_if(name, startsCharacter) > maxCharacters || name.size() + 2 * escapes > maxBytes)
        throw std::invalid_argument("a preset's name has up to " + std::to_string(maxCharacters) + " characters, in " +
                                    std::to_string(maxBytes) + " bytes");
    if (std::ranges::any_of(name, isControl) || decodeText(name) != name)
        throw std::invalid_argument("a preset's name has only printable characters, in UTF-8");
    if (isBuiltIn(name)) throw std::invalid_argument(lowerCase(name) + " is a built-in preset; choose another name");
}

void PresetLibrary::add(std::string_view name, Script preset) {
    checkSaveName(name);
    presets_[lowerCase(name)] = {std::string(name), std::make_shared<const Script>(std::move(preset))};
}

void PresetLibrary::remove(std::string_view name) {
    if (!isBuiltIn(name)) presets_.erase(lowerCase(name));
}

std::string PresetLibrary::nameOf(std::string_view name) const {
    const auto found = presets_.find(lowerCase(name));
    return found != presets_.end() ? found->second.name : "";
}

std::shared_ptr<const Script> PresetLibrary::find(std::string_view name) const {
    const auto found = presets_.find(lowerCase(name));
    return found != presets_.end() ? found->second.script : nullptr;
}

std::vector<std::string> PresetLibrary::names() const {
    std::vector<std::string> names;
    names.reserve(presets_.size());
    for (const auto& [key, entry] : presets_) names.push_back(entry.name);
    return names;
}

std::string PresetLibrary::whyMissing(std::string_view name) const {
    std::string reason = "there is no preset named '" + std::string(name.substr(0, 64)) + "'; there are";
    for (const auto& [known, entry] : presets_) {
        if (reason.size() > 400) return reason + " ...";
        reason += (known == presets_.begin()->first ? " " : ", ") + entry.name;
    }
    return reason;
}

}  // namespace bandsplit
