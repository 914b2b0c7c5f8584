#include "protocol/osc/pattern.hpp"

#include <fnmatch.h>
#include <gtest/gtest.h>

#include <random>

#include "protocol/osc/message.hpp"

namespace bandsplit {
namespace {

bool patternMatches(std::string_view pattern, std::string_view address) { return Pattern(pattern).matches(address); }

TEST(Pattern, FollowsTheOscSpecification) {
    EXPECT_TRUE(patternMatches("/band/*/gain", "/band/12/gain"));
    EXPECT_TRUE(patternMatches("/band/1?/{gain,mute}", "/band/12/mute"));
    EXPECT_FALSE(patternMatches("/band/1?/gain", "/band/1/gain"));
    EXPECT_TRUE(patternMatches("/band/[1-35]/gain", "/band/5/gain"));
    EXPECT_FALSE(patternMatches("/band/[1-35]/gain", "/band/4/gain"));
    EXPECT_TRUE(patternMatches("/band/[!1-3]/gain", "/band/4/gain"));
    EXPECT_TRUE(patternMatches("/a[b-]", "/a-"));
    EXPECT_TRUE(patternMatches("/{a,ab,}{c,bd}", "/abc"));
    EXPECT_TRUE(patternMatches("/{a,ab,}{c,bd}", "/bd"));
}

TEST(Pattern, NoWildcardCrossesASlash) {
    for (const char* pattern : {"/*", "/band/*", "/band?1/gain", "/band[!x]1/gain", "/*/*/*/*", "/band//gain"}) {
        EXPECT_FALSE(patternMatches(pattern, "/band/1/gain")) << pattern;
    }
}

TEST(Pattern, AgreesWithTheCLibrary) {
    const std::vector<std::string> pieces{"a", "b", "c", "/", "*", "?", "[ab]", "[!a]", "[b-c]"};
    std::mt19937 random(1);
    int matches = 0;
    for (int trial = 0; trial < 50000; ++trial) {
        std::string pattern = "/";
        std::string address = "/";
        for (auto count = random() % 6; count > 0; --count) pattern += pieces[random() % pieces.size()];
        for (auto count = random() % 6; count > 0; --count) address += pieces[random() % 4];
        const bool expected = fnmatch(pattern.c_str(), address.c_str(), FNM_PATHNAME) == 0;
        ASSERT_EQ(patternMatches(pattern, address), expected) << pattern << " on " << address;
        matches += expected ? 1 : 0;
    }
    EXPECT_GT(matches, 1000);
}

TEST(Pattern, EndsWhereBacktrackingWouldNot) {
    std::string pattern = "/";
    for (int i = 0; i < 30; ++i) pattern += "*?{,a}";
    EXPECT_TRUE(patternMatches(pattern, "/" + std::string(63, 'a')));
    EXPECT_FALSE(patternMatches(pattern + "b", "/" + std::string(63, 'a')));
}

TEST(Pattern, RefusesWhatIsMalformedOrTooLong) {
    for (const char* pattern : {"/a[b", "/a{b", "/a]", "/a}", "/{a/b}", "/{a,{b}}"}) {
        EXPECT_THROW(Pattern{pattern}, Refusal) << pattern;
    }
    EXPECT_THROW(Pattern("/" + std::string(kMaxPatternBytes, '?')), Refusal);
}

}  // namespace
}  // namespace bandsplit
