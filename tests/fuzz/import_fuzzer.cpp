#include <cmath>

#include "protocol/import/fitting.hpp"
#include "protocol/import/import.hpp"
#include "protocol/import/readers.hpp"
#include "protocol/presets/startup.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace bandsplit::test {
namespace {

using namespace importing;

/// The length chooses the options, so that a seed is a plain file. A file that is included is the input's second half.
ImportOptions optionsFor(std::string_view bytes) {
    ImportOptions options{.channels = 1 + bytes.size() % 3, .coefficientRateHz = 44100};
    options.tableRole = bytes.starts_with('*') ? TableRole::measurement : TableRole::gains;
    if (bytes.size() % 5 == 0) options.curve = "1";
    options.files.readText = [bytes](const std::string& path, const std::string& /*namedIn*/) {
        return NamedBytes{path, std::string(bytes.substr(bytes.size() / 2))};
    };
    options.files.readImpulse = [](const std::string& path, const std::string& /*namedIn*/) -> ImpulseResponse {
        throw std::runtime_error("cannot read " + path);
    };
    return options;
}

}  // namespace

// It stops short of measuring the result, since designing filters would take nearly all of the time.
void fuzzOne(std::string_view bytes) {
    static const PresetLibrary presets;
    const NamedBytes file{"file", std::string(bytes)};
    const ImportOptions options = optionsFor(bytes);
    const StreamFormat format{.channels = options.channels};
    Settings settings;
    Imported imported;
    try {
        Equalization equalization = readEqualization({&file, 1}, options);
        settings.response = fitResponse(equalization, options.channels);
        require(std::isfinite(equalization.levelAt(0, 1000)), "a level is a number");
        imported = {responseMessages(settings, format), equalization.notes, equalization.warnings()};
    } catch (const ScriptError&) {
        return;
    }
    const Settings loaded = settingsFromPreset(parseScript(imported.presetText(), "preset"), format, presets);
    require(loaded.response == settings.response, "the preset loads, and gives what was fitted");
}

}  // namespace bandsplit::test
