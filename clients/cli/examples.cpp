#include "clients/cli/examples.hpp"

#include <map>
#include <vector>

namespace bandsplit {

std::string examplesOf(const std::string& command) {
    static const std::map<std::string, std::vector<const char*>> kExamples{
        {"", {"send /band/6/gain -6", "render in.wav out.wav --set '/band/6/gain -6'", "render --help"}},
        {"send", {"send /band/6/gain -6", "send /layout/edges 200 2k", "send /ramp /master/gain -20 500ms"}},
        {"get", {"get '/band/*/gain'", "get /gate /layout/name --json"}},
        {"watch", {"watch /master --json", "watch '/band/*/mute' --seconds 30"}},
        {"status", {"status", "status --host stage.local --json"}},
        {"meter", {"meter", "meter --once"}},
        {"preset", {"preset list", "preset save 'Vocal A'", "preset show eq31 >mine.preset"}},
        {"play", {"play moves.txt", "play moves.txt --loop"}},
        {"record", {"record moves.txt --seconds 10"}},
        {"import",
         {"import ParametricEQ.txt --apply", "import left.txt right.txt >room.preset",
          "import --measurement seat.frd --target house.txt --mic umik.txt --fmax 500"}},
        {"render",
         {"render in.wav out.flac --set '/band/6/gain -6'", "render in.wav out.mp3 --preset eq31 --quality 192k",
          "render takes --out-dir clean --preset denoise --noise room.wav",
          "render - - --set '/master/gain -3' <in.wav >out.wav"}},
        {"design", {"design --preset eq31 --rate 44.1k", "design --preset crossover --plot bands.png"}},
        {"split", {"split in.wav bands --set '/layout/name third-octave'", "split in.wav bands --method multirate"}},
        {"merge", {"merge bands out.wav", "merge bands out.flac --format pcm16"}},
        {"analyze", {"analyze in.wav --fmax 2k --plot notes.png", "analyze in.wav --method fft --csv levels.csv"}}};
    if (!kExamples.contains(command)) return "";
    std::string text = "Examples:";
    for (const char* example : kExamples.at(command)) (text += "\n    bandsplit ") += example;
    return text;
}

}  // namespace bandsplit
