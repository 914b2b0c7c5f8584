#include "protocol/presets/saved_presets.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "protocol/files/whole_file.hpp"

namespace bandsplit {
namespace {

constexpr std::array<std::pair<char, std::string_view>, 3> kNameEscapes{{{'/', "%2F"}, {'.', "%2E"}, {'%', "%25"}}};

auto escapeAtStartOf(std::string_view text) {
    return std::ranges::find_if(kNameEscapes, [&](const auto& escape) { return text.starts_with(escape.second); });
}

std::string fileStemOf(std::string_view name) {
    std::string stem;
    for (std::size_t at = 0; at < name.size(); ++at) {
        const bool isEscaped =
            name[at] == '/' || (name[at] == '.' && at == 0) || escapeAtStartOf(name.substr(at)) != kNameEscapes.end();
        stem += isEscaped ? std::ranges::find(kNameEscapes, name[at], &std::pair<char, std::string_view>::first)->second
                          : name.substr(at, 1);
    }
    return stem;
}

std::string nameOfFileStem(std::string_view stem) {
    std::string name;
    while (!stem.empty()) {
        const auto* const escape = escapeAtStartOf(stem);
        name += escape != kNameEscapes.end() ? escape->first : stem.front();
        stem.remove_prefix(escape != kNameEscapes.end() ? escape->second.size() : 1);
    }
    return name;
}

}  // namespace

std::filesystem::path defaultStateFolder(const std::string& daemonName) {
    const char* state = std::getenv("XDG_STATE_HOME");
    if (state != nullptr && state[0] == '/') return std::filesystem::path(state) / "bandsplit" / daemonName;
    const char* home = std::getenv("HOME");
    return home != nullptr && home[0] == '/' ? std::filesystem::path(home) / ".local/state/bandsplit" / daemonName : "";
}

std::filesystem::path savedPresetPath(const std::filesystem::path& stateFolder, const std::string& presetName) {
    return stateFolder / "presets" / (fileStemOf(presetName) + ".preset");
}

std::vector<std::string> addSavedPresets(PresetLibrary& library, const std::filesystem::path& stateFolder) {
    std::vector<std::string> problems;
    std::error_code missing;
    if (stateFolder.empty()) return problems;
    for (const auto& file : std::filesystem::directory_iterator(stateFolder / "presets", missing)) {
        if (file.path().extension() != ".preset" || file.path().filename().string().starts_with('.')) continue;
        const std::string name = nameOfFileStem(file.path().stem().string());
        try {
            library.add(name, parseScript(readWholeFile(file.path().string()), "preset " + name));
        } catch (const std::exception& error) {
            problems.push_back(file.path().string() + ": " + error.what());
        }
    }
    return problems;
}

}  // namespace bandsplit
