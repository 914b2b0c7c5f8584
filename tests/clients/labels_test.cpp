#include "clients/cli/labels.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "clients/cli/plot/axes.hpp"

namespace bandsplit {
namespace {

using testing::ElementsAre;

std::vector<std::string> labelsOf(const std::vector<plot::Tick>& ticks) {
    std::vector<std::string> labels;
    for (const plot::Tick& tick : ticks) {
        if (!tick.label.empty()) labels.push_back(tick.label);
    }
    return labels;
}

TEST(Labels, NumbersAreShort) {
    EXPECT_EQ(fixedText(-0.001, 2), "0.00");
    EXPECT_EQ(roundedText(100, 2), "100");
    EXPECT_EQ(roundedText(100, 0), "100");
    EXPECT_EQ(shortHzText(31.62), "31.6");
    EXPECT_EQ(shortHzText(999.99), "1k");
    EXPECT_EQ(shortHzText(12589), "12.6k");
}

TEST(Labels, NotesHaveTheirScientificNames) {
    EXPECT_EQ(noteName(nearestNote(440)), "A4");
    EXPECT_EQ(noteName(nearestNote(261.6)), "C4");
    EXPECT_EQ(noteName(nearestNote(185)), "F#3");
    EXPECT_EQ(noteName(nearestNote(7.7)), "B-2");
}

TEST(Axes, TicksAreRoundAndThinOutToFit) {
    EXPECT_THAT(labelsOf(plot::hzTicks({30, 3000, 0, 200, true}, 20)),
                ElementsAre("50", "100", "200", "500", "1k", "2k"));
    EXPECT_THAT(labelsOf(plot::noteTicks({100, 600, 0, 100, true}, 20)), ElementsAre("C3", "C4", "C5"));
    EXPECT_THAT(labelsOf(plot::noteTicks({430, 500, 0, 100, true}, 20)), ElementsAre("A4", "A#4", "B4"));
    EXPECT_THAT(labelsOf(plot::gainTicks({-6, 12, 100, 0}, 20)), ElementsAre("\u22126", "0", "+6", "+12"));
    EXPECT_THAT(labelsOf(plot::timeTicks({0, 0.3, 0, 300})), ElementsAre("0", "0.1", "0.2", "0.3"));
    EXPECT_THAT(labelsOf(plot::timeTicks({0, 3600, 0, 250})), ElementsAre("0:00", "20:00", "40:00", "60:00"));
}

}  // namespace
}  // namespace bandsplit
