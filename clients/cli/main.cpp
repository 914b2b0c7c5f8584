#include <cstdint>

#include "clients/cli/analyze/analyze.hpp"
#include "clients/cli/command.hpp"
#include "clients/cli/design_command.hpp"
#include "clients/cli/import/import_command.hpp"
#include "clients/cli/remote/commands.hpp"
#include "clients/cli/render/render_command.hpp"
#include "clients/cli/split/commands.hpp"

// Highway 1.0.3 measures the clock for its own benchmarks whenever it is loaded. That adds to the command's
// start-up time, and takes an instruction that valgrind may not know. This takes the place of its function.
namespace hwy::platform {
std::uint64_t TimerResolution() { return 1; }  // NOLINT(readability-identifier-naming)
}  // namespace hwy::platform

int main(int argc, char** argv) {
    using namespace bandsplit;
    return runCommandLine(
        {
            sendCommand(),
            getCommand(),
            watchCommand(),
            statusCommand(),
            meterCommand(),
            presetCommand(),
            playCommand(),
            recordCommand(),
            importCommand(),
            renderCommand(),
            designCommand(),
            splitCommand(),
            mergeCommand(),
            analyzeCommand(),
        },
        argc, argv);
}
