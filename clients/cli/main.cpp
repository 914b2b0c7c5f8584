#include "clients/cli/analyze/analyze.hpp"
#include "clients/cli/command.hpp"
#include "clients/cli/design_command.hpp"
#include "clients/cli/render_command.hpp"

int main(int argc, char** argv) {
    using namespace bandsplit;
    return runCommandLine(
        {
            renderCommand(),
            designCommand(),
            analyzeCommand(),
        },
        argc, argv);
}
