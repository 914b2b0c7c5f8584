#pragma once

#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "server/audio/audio_driver.hpp"
#include "server/net/endpoint.hpp"
#include "server/process/log.hpp"

namespace bandsplit {

struct DaemonOptions {
    AudioOptions audio;
    NetworkOptions network;
    bool announces = true;
    std::filesystem::path stateFolder;  // empty for none
    std::filesystem::path wisdomFile;   // empty for none
    std::string defaultPreset;
    std::string preset;
    std::vector<std::string> setLines;
    LogLevel logLevel = LogLevel::info;
};

/// From the flags and the --config file. After --help, --version or a mistake, which it prints: the exit status.
std::variant<DaemonOptions, int> parseDaemonOptions(int argc, const char* const* argv);

}  // namespace bandsplit
