#include "protocol/startup.hpp"

#include <filesystem>

#include "protocol/automation/desk.hpp"
#include "protocol/text/lines.hpp"

namespace bandsplit {

Settings settingsFromPreset(const Script& preset, const StreamFormat& format, const PresetLibrary& presets) {
    Desk desk;
    applyPreset(desk, preset, {format, presets});
    return desk.settings;
}

Script findPresetOrFile(const std::string& nameOrPath, const PresetLibrary& presets) {
    if (const auto preset = presets.find(nameOrPath)) return *preset;
    std::error_code ignored;
    if (nameOrPath.find_first_of("/.") == std::string::npos && !std::filesystem::exists(nameOrPath, ignored)) {
        throw std::runtime_error(presets.whyMissing(nameOrPath) + "; nor is there a file of that name");
    }
    return readScriptFile(nameOrPath);
}

Settings settingsFromFlags(Settings saved, const std::string& preset, const std::vector<std::string>& setLines,
                           const StreamFormat& format, const PresetLibrary& presets) {
    const Script lines = preset.empty() ? Script() : findPresetOrFile(preset, presets);
    return settingsFromFlags(std::move(saved), lines, setLines, format, presets);
}

Settings settingsFromFlags(Settings saved, const Script& preset, const std::vector<std::string>& setLines,
                           const StreamFormat& format, const PresetLibrary& presets) {
    Desk desk{std::move(saved)};
    applyPreset(desk, preset, {format, presets});
    for (const std::string& text : setLines) {
        const std::string source = "--set '" + text.substr(0, 80) + "'";
        Script lines = parseScript(text, source);
        if (!lines.timed.empty()) throw ScriptError(source, 0, "only a script's lines have times");
        for (ScriptLine& line : lines.untimed) line.number = 0;
        applyLines(desk, lines, lines.untimed, {format, presets, Occasion::Source::script});
        if (!desk.ramps.empty()) throw ScriptError(source, 0, "a ramp belongs in a script");
    }
    return desk.settings;
}

}  // namespace bandsplit
