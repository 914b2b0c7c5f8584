#include "server/process/config_file.hpp"

#include <gtest/gtest.h>

namespace bandsplit {
namespace {

TEST(ConfigFile, TellsAHashInANameFromAComment) {
    const std::vector<std::pair<const char*, const char*>> cases{
        {"connect-out = Scarlett #2:playback_FL", "Scarlett #2:playback_FL"},
        {"connect-out = Card #1:L,Card #2:R # both", "Card #1:L,Card #2:R"},
        {"connect-split = 2=Card #A:out_* #high", "2=Card #A:out_*"},
        {"connect-out = system:playback_* #1:main", "system:playback_*"},
        {"connect-out = playback #note: the main pair", "playback"},
        {"connect-in = 'Ardour:Audio #2/out 1'  # it's quoted", "Ardour:Audio #2/out 1"},
        {"name = \"Rack #2\"", "Rack #2"},
        {"name = Rack#2\t#2:x", "Rack#2"},
        {"name\u00a0=\u00a0A\u00a0B", "A\u00a0B"},
        {"name=#1", "#1"},
        {"preset = \"\"", ""},
        {"set = /preset/load \"eq\"", "/preset/load \"eq\""},
        {"\"splits = 3\"", "3"},
    };
    for (const auto& [line, value] : cases) EXPECT_EQ(parseConfigFile(line).at(0).value, value) << line;
}

TEST(ConfigFile, GivesNoValueWhereThereIsNone) {
    for (const char* line : {"name", "name =", "--Name = \t", "name = # to come", "name #x"}) {
        const ConfigLine parsed = parseConfigFile(line).at(0);
        EXPECT_EQ(parsed.flag, "name") << line;
        EXPECT_EQ(parsed.value, std::nullopt) << line;
    }
}

}  // namespace
}  // namespace bandsplit
