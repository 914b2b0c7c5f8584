#include "server/process/options.hpp"

#include <CLI/CLI.hpp>
#include <charconv>
#include <iostream>

#include "protocol/presets/saved_presets.hpp"
#include "server/process/config_file.hpp"
#include "server/process/connect_flags.hpp"

namespace bandsplit {
namespace {

/// JACK's own limit.
constexpr std::size_t kMaxClientNameBytes = 63;

constexpr const char* kDaemonExamples = R"(Examples, on a PipeWire desktop and on a sound card:
bandsplitd --sink --set '/band/1/gain 3'
bandsplitd --connect-in 'system:capture_*' --connect-out 'system:playback_*')";

std::string withName(const std::string& before, const std::string& name, const char* after) {
    return before + "'" + name + "'" + after;
}

/// Gives CLI11 the lines of the --config file. A flag that repeats has several.
class DaemonConfigFile final : public CLI::ConfigBase {
public:
    explicit DaemonConfigFile(const CLI::App& app) : app_(app) {}

    std::vector<CLI::ConfigItem> from_config(std::istream& file) const override {
        std::vector<CLI::ConfigItem> items;
        const std::string bytes(std::istreambuf_iterator<char>(file), {});
        for (const auto& [number, name, value] : parseConfigFile(bytes)) {
            const std::string place = app_.get_config_ptr()->as<std::string>() + ":" + std::to_string(number) + ": ";
            const CLI::Option* option = app_.get_option_no_throw("--" + name);
            if (name == "config" || name == "help" || name == "version" || option == nullptr) {
                throw std::invalid_argument(place + withName("there is no flag ", name, " for this file"));
            }
            if (!value && !option->get_type_name().empty()) {
                const std::string mistake = place + withName("", name, " needs a value");
                if (!name.starts_with("connect-")) throw std::invalid_argument(mistake);
                std::cerr << "bandsplitd: " << mistake << "; the line connects nothing\n";
                continue;
            }
            auto item = std::ranges::find(items, name, &CLI::ConfigItem::name);
            if (item == items.end()) item = items.insert(item, {{}, name, {}});
            item->inputs.push_back(value.value_or("true"));
        }
        return items;
    }

private:
    const CLI::App& app_;
};

std::optional<std::uint16_t> portFromFlag(const std::string& flag, const std::string& text) {
    if (CLI::detail::to_lower(text) == "off") return std::nullopt;
    std::uint16_t port = 0;
    const char* end = text.data() + text.size();
    if (std::from_chars(text.data(), end, port).ptr == end && port != 0) return port;
    throw std::invalid_argument(flag + " takes a port from 1 to 65535, or off, not '" + text + "'");
}

/// The flags that are not yet in the form in which they are used.
struct DaemonFlags {
    std::string port = "7770";
    std::string httpPort = "7771";
    std::string bind = "127.0.0.1";
    std::vector<std::string> allow;
    bool noAnnounce = false;
    ConnectFlags connect;
    std::string stateDir;
    bool noState = false;
    std::string logLevel = "info";
};

const std::vector<std::string> kLogLevelNames{"debug", "info", "warning", "error", "off"};

void declareDaemonFlags(CLI::App& app, DaemonOptions& options, DaemonFlags& flags) {
    const auto single = [&](const char* name, auto& value, const char* type, const char* help) {
        return app.add_option(name, value, help)->type_name(type)->capture_default_str()->take_last();
    };
    const auto repeated = [&](const char* name, std::vector<std::string>& values, const char* type, const char* help) {
        return app.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
    };
    const auto range = [](std::size_t lowest, std::size_t highest) {
        return CLI::Range(static_cast<int>(lowest), static_cast<int>(highest)).description("");
    };
    AudioOptions& audio = options.audio;
    single("--name", audio.name, "NAME", "JACK client name; also names the state folder");
    single("--channels", audio.format.channels, "N", "Ports in_C and out_C, up to 64")->check(range(1, kMaxChannels));
    single("--splits", audio.format.splits, "N", "More outputs for bands, ports splitS_C, up to 32")
        ->check(range(0, kMaxSplits));
    single("--port", flags.port, "PORT|off", "OSC on UDP and TCP");
    single("--http-port", flags.httpPort, "PORT|off", "The web panel and OSCQuery");
    single("--bind", flags.bind, "ADDRESS", "Where to listen; any other address needs --allow");
    repeated("--allow", flags.allow, "CIDR", "Who may connect besides 127.0.0.1 and ::1; repeats")->delimiter(',');
    app.add_flag("--no-announce", flags.noAnnounce, "Stay out of mDNS when bound beyond loopback");
    repeated("--connect-in", flags.connect.in, "PATTERN", "Ports to take input from whenever they appear; repeats");
    repeated("--connect-out", flags.connect.out, "PATTERN", "Ports to play into whenever they appear; repeats");
    repeated("--connect-split", flags.connect.split, "S=PATTERN", "Ports for split S to play into; repeats");
    app.add_flag("--sink", audio.wiring.sink, "On PipeWire, be an output that any program can play to");
    app.add_flag("--sidechain", audio.format.hasKey, "Ports key_C, which the compressor can follow");
    repeated("--connect-key", flags.connect.key, "PATTERN",
             "Ports to take the side-chain from; implies --sidechain; repeats");
    app.add_flag("--midi", audio.hasMidi, "Ports midi_in and midi_out, for a control surface");
    repeated("--connect-midi", audio.midiPatternLists, "PATTERN",
             "MIDI ports to connect, both ways; implies --midi; repeats");
    single("--state-dir", flags.stateDir, "DIR",
           "Where settings and saved presets live [~/.local/state/bandsplit/NAME]");
    app.add_flag("--no-state", flags.noState, "Read and write no state");
    single("--default-preset", options.defaultPreset, "NAME|FILE", "Applied while there is no saved state");
    single("--preset", options.preset, "NAME|FILE", "Applied after the saved state, and again on SIGHUP");
    repeated("--set", options.setLines, "LINE", "Applied after the preset, such as '/band/3/gain -6'; repeats");
    repeated("--feedback", options.network.feedback, "HOST:PORT",
             "Sends every setting there over UDP, for good; repeats");
    app.add_flag("--demo", audio.demo, "Plays a built-in tune with noise in place of the inputs");
    single("--log-level", flags.logLevel, "LEVEL", "How much to write to stderr")
        ->transform(CLI::IsMember(kLogLevelNames, CLI::ignore_case));
    app.set_config("--config", "", "A file of 'flag = value' lines; the command line wins")->type_name("FILE");
    app.config_formatter(std::make_shared<DaemonConfigFile>(app));
    app.set_version_flag("--version", "bandsplitd " BANDSPLIT_VERSION);
    app.footer(kDaemonExamples);
}

void resolveNetworkFlags(NetworkOptions& network, const DaemonFlags& flags) {
    network.oscPort = portFromFlag("--port", flags.port);
    network.httpPort = portFromFlag("--http-port", flags.httpPort);
    if (network.oscPort && network.oscPort == network.httpPort) {
        throw std::invalid_argument("--port and --http-port must differ");
    }
    if (!network.oscPort && !network.feedback.empty()) throw std::invalid_argument("--feedback needs a --port");
    const char* flag = "--bind: ";
    try {
        network.bind = IpAddress::parse(flags.bind == "localhost" ? "127.0.0.1" : flags.bind);
        flag = "--allow: ";
        network.access = AccessPolicy(flags.allow);
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(flag + std::string(error.what()));
    }
    if (!network.bind.isLocalhost() && flags.allow.empty()) {
        throw std::invalid_argument("--bind " + flags.bind + " needs --allow to say who may connect, such as --allow " +
                                    "192.168.1.0/24: whoever can connect controls the sound");
    }
}

void resolveFolderFlags(DaemonOptions& options, const DaemonFlags& flags) {
    const std::string& name = options.audio.name;
    if (name.empty() || name.size() > kMaxClientNameBytes || name.front() == '.' ||
        std::ranges::any_of(name, [](unsigned char c) { return c < ' ' || c == '/' || c == ':'; })) {
        throw std::invalid_argument("--name takes 1 to 63 bytes, with no / or : and no dot first");
    }
    if (flags.noState) return;
    options.stateFolder = flags.stateDir.empty() ? defaultStateFolder(name) : std::filesystem::absolute(flags.stateDir);
    if (options.stateFolder.empty()) {
        throw std::invalid_argument("there is no home folder for the state; give --state-dir or --no-state");
    }
    const char* caches = std::getenv("XDG_CACHE_HOME");
    const char* home = std::getenv("HOME");
    const std::string file = "/bandsplit/" + name + ".wisdom";
    if (home != nullptr && *home == '/') options.wisdomFile = home + ("/.cache" + file);
    if (caches != nullptr && *caches == '/') options.wisdomFile = caches + file;
}

}  // namespace

std::variant<DaemonOptions, int> parseDaemonOptions(int argc, const char* const* argv) {
    CLI::App app("Splits, equalizes and gates live audio on JACK, controlled over OSC.", "bandsplitd");
    DaemonOptions options;
    DaemonFlags flags;
    declareDaemonFlags(app, options, flags);
    try {
        app.parse(argc, argv);
        resolveNetworkFlags(options.network, flags);
        resolveFolderFlags(options, flags);
        if (options.audio.demo && options.audio.wiring.sink) {
            throw std::invalid_argument(
                "--demo would take the place of all that is played to --sink; give one of them");
        }
        if (!options.audio.midiPatternLists.empty()) options.audio.hasMidi = true;
        if (!flags.connect.key.empty()) options.audio.format.hasKey = true;
        options.announces = !flags.noAnnounce;
        options.audio.wiring.requests = connectRequestsFrom(flags.connect, options.audio.format.splits);
        options.logLevel =
            static_cast<LogLevel>(std::ranges::find(kLogLevelNames, flags.logLevel) - kLogLevelNames.begin());
        return options;
    } catch (const CLI::Success& success) {
        return app.exit(success);
    } catch (const std::exception& error) {
        std::cerr << "bandsplitd: " << error.what() << '\n';
        return 2;
    }
}

}  // namespace bandsplit
