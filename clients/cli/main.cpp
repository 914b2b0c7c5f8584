#include "clients/cli/analyze/analyze.hpp"
#include "clients/cli/command.hpp"

int main(int argc, char** argv) {
    using namespace bandsplit;
    return runCommandLine(
        {
            analyzeCommand(),
        },
        argc, argv);
}
