#include "server/net/access.hpp"

#include <gtest/gtest.h>

namespace bandsplit {
namespace {

bool isAllowedBy(const std::vector<std::string>& networks, const char* source) {
    return AccessPolicy(networks).allows(IpAddress::parse(source));
}

TEST(AccessPolicy, AlwaysAllowsThisMachineAlone) {
    for (const char* source : {"127.0.0.1", "::1", "::ffff:127.0.0.1"}) EXPECT_TRUE(isAllowedBy({}, source)) << source;
    for (const char* source : {"127.0.0.2", "192.0.2.1", "::2", "::"}) EXPECT_FALSE(isAllowedBy({}, source)) << source;
}

TEST(AccessPolicy, MatchesIpv4ToTheBit) {
    EXPECT_TRUE(isAllowedBy({"192.0.2.64/27"}, "192.0.2.95"));
    EXPECT_TRUE(isAllowedBy({"192.0.2.70/27"}, "::ffff:192.0.2.64"));
    EXPECT_FALSE(isAllowedBy({"192.0.2.64/27"}, "192.0.2.96"));
    EXPECT_FALSE(isAllowedBy({"192.0.2.64/27"}, "192.0.2.63"));
    EXPECT_TRUE(isAllowedBy({"198.51.100.1", "192.0.2.7"}, "192.0.2.7"));
    EXPECT_FALSE(isAllowedBy({"192.0.2.7"}, "192.0.2.6"));
}

TEST(AccessPolicy, MatchesIpv6ToTheBit) {
    EXPECT_TRUE(isAllowedBy({"2001:db8:8000::/33"}, "2001:db8:ffff::1"));
    EXPECT_FALSE(isAllowedBy({"2001:db8:8000::/33"}, "2001:db8:7fff::1"));
    EXPECT_TRUE(isAllowedBy({"2001:db8::1/128"}, "2001:db8::1"));
    EXPECT_FALSE(isAllowedBy({"2001:db8::1"}, "2001:db8::"));
}

TEST(AccessPolicy, KeepsTheFamiliesApart) {
    EXPECT_TRUE(isAllowedBy({"0.0.0.0/0"}, "192.0.2.1"));
    EXPECT_FALSE(isAllowedBy({"0.0.0.0/0"}, "2001:db8::1"));
    EXPECT_TRUE(isAllowedBy({"::/0"}, "2001:db8::1"));
    EXPECT_FALSE(isAllowedBy({"::/0"}, "192.0.2.1"));
}

TEST(AccessPolicy, RefusesWhatIsNoNetwork) {
    for (const char* network :
         {"", "tablet", "192.0.2", "192.0.2.0/", "192.0.2.0/33", "192.0.2.0/-1", "::/129", "::/8x"}) {
        EXPECT_THROW(isAllowedBy({network}, "::1"), std::invalid_argument) << network;
    }
}

}  // namespace
}  // namespace bandsplit
