#include "clients/cli/command.hpp"

int main(int argc, char** argv) {
    using namespace bandsplit;
    return runCommandLine({}, argc, argv);
}
