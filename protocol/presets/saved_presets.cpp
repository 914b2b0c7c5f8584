#include "protocol/presets/saved_presets.hpp"

#include <cstdlib>

#include "protocol/files/whole_file.hpp"

namespace bandsplit {

std::filesystem::path defaultStateFolder(const std::string& daemonName) {
    const char* state = std::getenv("XDG_STATE_HOME");
    if (state != nullptr && state[0] == '/') return std::filesystem::path(state) / "bandsplit" / daemonName;
    const char* home = std::getenv("HOME");
    return home != nullptr && home[0] == '/' ? std::filesystem::path(home) / ".local/state/bandsplit" / daemonName : "";
}

std::filesystem::path savedPresetPath(const std::filesystem::path& stateFolder, const std::string& presetName) {
    return stateFolder / "presets" / (presetName + ".preset");
}

std::vector<std::string> addSavedPresets(PresetLibrary& library, const std::filesystem::path& stateFolder) {
    std::vector<std::string> problems;
    std::error_code missing;
    if (stateFolder.empty()) return problems;
    for (const auto& file : std::filesystem::directory_iterator(stateFolder / "presets", missing)) {
        if (file.path().extension() != ".preset") continue;
        const std::string name = file.path().stem().string();
        try {
            library.add(name, parseScript(readWholeFile(file.path().string()), "preset " + name));
        } catch (const std::exception& error) {
            problems.push_back(file.path().string() + ": " + error.what());
        }
    }
    return problems;
}

}  // namespace bandsplit
