#include "protocol/parameters/rows.hpp"

namespace bandsplit {

std::vector<Parameter> automationParameters() {
    constexpr Role role = Role::automation;
    return {
        {.address = "/ramp",
         .type = Type::command,
         .role = role,
         .description = "Moves a number, or all that a pattern names, from its present value. Edges move in octaves.",
         .usage = "address target seconds [linear|smooth]"},
        {.address = "/script/load",
         .type = Type::command,
         .role = role,
         .description = "Checks a script whole, and keeps it to be played.",
         .usage = "text"},
        {.address = "/script/play",
         .type = Type::trigger,
         .role = role,
         .description = "Plays the loaded script from its start."},
        {.address = "/script/stop",
         .type = Type::trigger,
         .role = role,
         .description = "Stops the script and its ramps. The settings stay where they are."},
        {.address = "/script/loop",
         .type = Type::toggle,
         .role = role,
         .highest = 1,
         .description = "Whether the script starts again when its last line or ramp is over."},
        {.address = "/script/playing",
         .type = Type::toggle,
         .role = role,
         .highest = 1,
         .description = "Whether a script is playing.",
         .readOnly = true},
        {.address = "/script/start-frame",
         .type = Type::integer,
         .role = role,
         .description = "The JACK frame whose input is at the script's time 0, modulo 2^32.",
         .readOnly = true},
        {.address = "/preset/load",
         .type = Type::command,
         .role = role,
         .description = "Loads a built-in or saved preset, as one change.",
         .usage = "name"},
        {.address = "/preset/reset",
         .type = Type::trigger,
         .role = role,
         .description = "Restores the defaults, but for the fade time, the noise profile, /master and /analysis."},
    };
}

}  // namespace bandsplit
