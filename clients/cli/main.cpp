#include "clients/cli/analyze/analyze.hpp"
#include "clients/cli/command.hpp"
#include "clients/cli/design_command.hpp"
#include "clients/cli/remote/commands.hpp"
#include "clients/cli/render_command.hpp"
#include "clients/cli/split/commands.hpp"

int main(int argc, char** argv) {
    using namespace bandsplit;
    return runCommandLine(
        {
            sendCommand(),
            getCommand(),
            watchCommand(),
            statusCommand(),
            meterCommand(),
            playCommand(),
            recordCommand(),
            renderCommand(),
            designCommand(),
            splitCommand(),
            mergeCommand(),
            analyzeCommand(),
        },
        argc, argv);
}
