#include "server/audio/patchbay.hpp"

#include <gtest/gtest.h>

namespace bandsplit {
namespace {

using Patches = std::vector<Patch>;
using PortNames = std::vector<std::string>;

Instant atSecond(int second) { return Instant(std::chrono::seconds(second)); }

TEST(Patchbay, TakesNamesShellPatternsAndRegularExpressions) {
    const PortNames ports{"sys:in_1", "sys:in_2", "sys:in_10", "mpv (2):out", "subsys:x"};
    EXPECT_EQ(matchPorts("sys:in_1", ports), PortNames{"sys:in_1"});
    EXPECT_EQ(matchPorts("mpv (2):out", ports), PortNames{"mpv (2):out"});
    EXPECT_EQ(matchPorts("sys:in_?", ports), (PortNames{"sys:in_1", "sys:in_2"}));
    EXPECT_EQ(matchPorts("sys:in_.*0$", ports), PortNames{"sys:in_10"});
    EXPECT_EQ(matchPorts("sys:in_", ports).size(), 3U);
    EXPECT_EQ(matchPorts("sys:x", ports), PortNames{});
    EXPECT_EQ(matchPorts("sub:*", ports), PortNames{});
}

TEST(Patchbay, GivesEachChannelOnePortOfAPattern) {
    Patchbay patchbay(2, {"a:*"}, {"missing:1", "b:1"});
    EXPECT_EQ(patchbay.review({{"a:L", "a:R", "a:C"}, {"b:1"}}, atSecond(0)),
              (Patches{{"in_1", "a:L"}, {"in_2", "a:R"}, {"out_2", "b:1"}}));
}

TEST(Patchbay, LeavesAloneWhatAUserUnplugsUntilThePortComesBack) {
    Patchbay patchbay(1, {"a:1"}, {});
    const Patch patch{"in_1", "a:1"};
    EXPECT_EQ(patchbay.review({{"a:1"}, {}, {patch}}, atSecond(0)), Patches{});
    EXPECT_EQ(patchbay.review({{"a:1"}}, atSecond(1)), Patches{});
    EXPECT_EQ(patchbay.review({{"a:1"}, {}, {}, {"a:1"}}, atSecond(2)), Patches{patch});
}

TEST(Patchbay, RestoresWhatTheServerTookButNotWhatAUserDid) {
    Patchbay patchbay(1, {}, {});
    const Patch kept{"out_1", "a:1"};
    const Patch unplugged{"out_1", "a:2"};
    const PortNames sinks{"a:1", "a:2"};
    patchbay.review({{}, sinks, {kept, unplugged}}, atSecond(0));
    patchbay.review({{}, sinks, {kept}}, atSecond(1));
    patchbay.review({{}, sinks, {kept}}, atSecond(2));
    patchbay.review({}, atSecond(3));  // the server closes its clients
    patchbay.review({}, atSecond(4));
    patchbay.serverHasGone();
    EXPECT_EQ(patchbay.review({}, atSecond(100)), Patches{});
    patchbay.serverHasGone();
    EXPECT_EQ(patchbay.review({{}, sinks}, atSecond(200)), Patches{kept});
}

}  // namespace
}  // namespace bandsplit
