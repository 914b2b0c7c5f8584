#include <algorithm>

#include "protocol/control/controller.hpp"
#include "protocol/presets/startup.hpp"
#include "protocol/text/lines.hpp"
#include "protocol/text/settings_text.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace bandsplit::test {
namespace {

const StreamFormat kFuzzedFormat{48000, 2, 3};

/// As the daemon treats a text connection.
void sendLine(Controller& controller, std::string_view text) {
    std::optional<Line> line;
    try {
        line = parseLine(text);
    } catch (const std::invalid_argument&) {
        return;
    }
    if (!line) return;
    Settings before = *controller.settings();
    try {
        controller.apply({line->message}, 1);
    } catch (const Refusal&) {
        before.gate.learning = controller.settings()->gate.learning;  // a run that heard too little ends all the same
        require(*controller.settings() == before, "a refused message changes nothing");
    }
}

void playForAWhile(Controller& controller) {
    for (const Frame now : {0, 256, 5000, 24000, 53000}) {
        controller.advance(now, 1024);
        if (const std::optional<Score> score = controller.takeScore()) {
            require(!score->cues.empty() && std::ranges::is_sorted(score->cues, {}, &Cue::start), "cues are in order");
            for (const Cue& cue : score->cues) {
                require(cue.settings->bands.size() == cue.settings->layout.bands(), "each band has its settings");
            }
        }
        controller.takeOutcomes();
    }
}

void requireSaveable(const Controller& controller, const PresetLibrary& presets) {
    const std::string saved = formatSettings(*controller.settings(), Saved::asState, controller.midiMap());
    MidiMap midiMap;
    const Settings restored = settingsFromPreset(parseScript(saved, "state"), kFuzzedFormat, presets, &midiMap);
    require(formatSettings(restored, Saved::asState, midiMap) == saved, "saved settings read back the same");
}

}  // namespace

void fuzzOne(std::string_view bytes) {
    static const PresetLibrary presets;
    Controller controller({}, kFuzzedFormat, presets, Pace::realTime);
    if (bytes.starts_with('/')) {
        for (std::size_t start = 0, end = 0; start < bytes.size(); start = end + 1) {
            end = std::min(bytes.find('\n', start), bytes.size());
            sendLine(controller, bytes.substr(start, end - start));
        }
    } else {
        try {
            controller.loadScript(parseScript(bytes, "script"));
        } catch (const ScriptError&) {
            return;
        }
        sendLine(controller, "/script/play");
    }
    playForAWhile(controller);
    requireSaveable(controller, presets);
}

}  // namespace bandsplit::test
