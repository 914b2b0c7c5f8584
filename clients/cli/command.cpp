#include "clients/cli/command.hpp"

#include <CLI/CLI.hpp>
#include <iostream>

#include "engine/support/text.hpp"
#include "protocol/osc/message.hpp"

namespace bandsplit {
namespace {

void addOption(CLI::App& app, const Option& option) {
    const bool positional = !option.name.starts_with('-');
    std::visit(
        [&]<typename Value>(Value* value) {
            if constexpr (std::is_same_v<Value, bool>) {
                app.add_flag(option.name, *value, option.help);
            } else if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
                app.add_option(option.name, *value, option.help)->allow_extra_args(positional);
            } else {
                CLI::Option* added = app.add_option(option.name, *value, option.help)->required(positional);
                if constexpr (!requires { value->has_value(); }) added->capture_default_str();
                if (!option.choices.empty()) added->transform(CLI::IsMember(option.choices, CLI::ignore_case));
            }
        },
        option.value);
}

/// The words, last first as the parser wants them. It knows a negative number only by a digit after the minus, so the
/// other kinds are respelt.
std::vector<std::string> wordsToParse(int argc, char** argv) {
    std::vector<std::string> words;
    for (int i = argc - 1; i > 0; --i) {
        std::string& word = words.emplace_back(argv[i]);
        if (word.starts_with("-.")) word.insert(1, "0");
        if (lowerCase(word).starts_with("-inf")) word.replace(0, 1, "\u2212");
    }
    return words;
}

}  // namespace

int runCommandLine(std::vector<Command> commands, int argc, char** argv) {
    CLI::App app("Controls bandsplitd, and processes audio files with the same engine.", "bandsplit");
    app.set_version_flag("--version", "bandsplit " BANDSPLIT_VERSION);
    app.require_subcommand(1);
    for (Command& command : commands) {
        CLI::App* parser = app.add_subcommand(command.name, command.help);
        for (const Option& option : command.options) addOption(*parser, option);
        parser->callback(std::move(command.run));
    }
    try {
        app.parse(wordsToParse(argc, argv));
        return 0;
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : 2;
    } catch (const Refusal& refusal) {
        std::cerr << "bandsplit: " << refusal.address() << (refusal.address().empty() ? "" : ": ") << refusal.what()
                  << '\n';
        return 1;
    } catch (const std::exception& error) {
        std::cerr << "bandsplit: " << error.what() << '\n';
        return 1;
    }
}

}  // namespace bandsplit
