#include "server/audio/patchbay.hpp"

#include <gtest/gtest.h>

namespace bandsplit {
namespace {

using Patches = std::vector<Patch>;

class PatchbayTest : public testing::Test {
protected:
    /// One a second. Ports whose names start with "card" are a device's.
    PatchChanges review(const std::vector<std::string>& ports, const std::set<Patch>& patches = {},
                        const std::set<std::string>& appeared = {}) {
        GraphView graph{{}, {}, patches, appeared};
        for (const std::string& id : ports) graph.sinks.push_back({.id = id, .isDevice = id.starts_with("card")});
        return patchbay.review(graph, asked, now += std::chrono::seconds(1));
    }

    Patchbay patchbay;
    std::set<Patch> asked;
    Instant now;
};

TEST_F(PatchbayTest, LeavesAloneWhatAUserDisconnectsUntilThePortComesBack) {
    const Patch patch{"out_1", "a:1"};
    asked = {patch};
    EXPECT_EQ(review({"a:1"}).toMake, Patches{patch});
    EXPECT_EQ(review({"a:1"}, {patch}).toMake, Patches{});
    EXPECT_EQ(review({"a:1"}).toMake, Patches{});
    EXPECT_EQ(review({"a:1"}, {}, {"a:1"}).toMake, Patches{patch});
}

TEST_F(PatchbayTest, RestoresWhatTheServerTookButNotWhatAUserDid) {
    const Patch kept{"out_1", "a:1"};
    const Patch disconnected{"out_1", "a:2"};
    review({"a:1", "a:2"}, {kept, disconnected});
    review({"a:1", "a:2"}, {kept});
    review({"a:1", "a:2"}, {kept});
    review({});  // the server closes its clients
    review({});
    patchbay.serverHasGone();
    EXPECT_EQ(review({}).toMake, Patches{});
    patchbay.serverHasGone();
    EXPECT_EQ(review({"a:1", "a:2"}).toMake, Patches{kept});
}

TEST_F(PatchbayTest, RestoresAHandMadeLinkToADeviceButNotToAProgram) {
    const Patch device{"out_1", "card:1"};
    review({"card:1", "recorder:1"}, {device, {"out_1", "recorder:1"}});
    for (int second = 0; second < 100; ++second) review({});
    EXPECT_EQ(review({"card:1", "recorder:1"}).toMake, Patches{device});
    review({"card:1"}, {device});
    EXPECT_EQ(review({"card:1"}, {}, {"card:1"}).toMake, Patches{device});  // replugged between two reviews
}

TEST_F(PatchbayTest, ForgetsALinkToADeviceThatAUserTookAway) {
    review({"card:1"}, {{"out_1", "card:1"}});
    review({"card:1"});
    review({"card:1"});
    review({});
    EXPECT_EQ(review({"card:1"}).toMake, Patches{});
}

TEST_F(PatchbayTest, MovesItsOwnLinksAndNoOthers) {
    const Patch first{"out_1", "card1:1"};
    const Patch second{"out_1", "card2:1"};
    const Patch byHand{"out_2", "card1:1"};
    const std::vector<std::string> ports{"card1:1", "card2:1"};
    asked = {first};
    review(ports);
    review(ports, {first, byHand});
    asked = {second};
    const PatchChanges changes = review(ports, {first, byHand});
    EXPECT_EQ(changes.toBreak, Patches{first});
    EXPECT_EQ(changes.toMake, Patches{second});
    EXPECT_EQ(review(ports, {first, second, byHand}).toBreak, Patches{});  // the view lags
    review(ports, {second, byHand});
    patchbay.serverHasGone();
    EXPECT_EQ(review(ports).toMake, (Patches{second, byHand}));
}

}  // namespace
}  // namespace bandsplit
