#include "clients/cli/remote/typed_message.hpp"

#include <gtest/gtest.h>

#include "protocol/parameters/parameter.hpp"

namespace bandsplit {
namespace {

using namespace std::string_literals;

Arguments typed(const std::string& address, const std::vector<std::string>& words) {
    return typedMessage(address, words).arguments;
}

TEST(TypedMessage, WordsTakeTheTypesOfTheTable) {
    EXPECT_EQ(typed("/Band/3/Gain", {"-6", "dB"}), Arguments{-6.0});
    EXPECT_EQ(typed("/band/*/mute", {"on"}), Arguments{1});
    EXPECT_EQ(typed("/layout/edges", {"200", "2kHz"}), (Arguments{200.0, 2000.0}));
    for (const char* address : {"/crossover/edges", "/curve/points", "/channel/*/curve"})
        EXPECT_EQ(typed(address, {"OFF"}), Arguments{"off"s});
    EXPECT_EQ(typed("/noise/clear", {}), Arguments{1});
    EXPECT_EQ(typed("/preset/save", {"007"}), Arguments{"007"s});
    EXPECT_EQ(typed("/ramp", {"/band/[12]/edge", "2kHz", "500", "ms", "smooth"}),
              (Arguments{"/band/[12]/edge"s, 2000.0, 0.5, "smooth"s}));
    EXPECT_EQ(typed("/subscribe", {"/meter/*", "10"}), (Arguments{"/meter/*"s, 10}));
}

TEST(TypedMessage, WhatCannotBeRightIsRefused) {
    EXPECT_THROW(typed("master/gain", {"0"}), Refusal);
    EXPECT_THROW(typed("/master/gain", {}), Refusal);
    EXPECT_THROW(typed("/master/gain", {"loud"}), Refusal);
    EXPECT_THROW(typed("/status/rate", {"1"}), Refusal);
    EXPECT_THROW(typed("/ramp", {"/layout/name", "1", "1"}), Refusal);
}

TEST(TypedMessage, ABranchIsReadWhole) {
    EXPECT_EQ(readingMessage("/master").address, "/master/*");
    EXPECT_EQ(readingMessage("/band/3/").address, "/band/3/*");
    EXPECT_EQ(readingMessage("/band").address, "/band/*/*");
    EXPECT_THROW(readingMessage("/mast"), Refusal);
}

TEST(TypedMessage, NoActionCanBeRead) {
    for (const Parameter& parameter : parameterTable()) {
        const std::string address = Target{&parameter, 0}.address();
        if (parameter.isAction()) {
            EXPECT_THROW(readingMessage(address), Refusal) << address;
        } else {
            EXPECT_EQ(readingMessage(address), Message{address});
        }
    }
    EXPECT_THROW(readingMessage("/NOISE/CLEAR"), Refusal);
    EXPECT_THROW(readingMessage("/noise/clea?"), Refusal);
}

}  // namespace
}  // namespace bandsplit
