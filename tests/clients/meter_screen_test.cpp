#include "clients/cli/remote/meter_screen.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

namespace bandsplit {
namespace {

TEST(MeterScreen, ShowsEachValueAtItsPlace) {
    const DaemonValues values{{"/status/jack", {0}},
                              {"/meter/input", {-30.0}},
                              {"/meter/output", {0.0}},
                              {"/layout/centers", {100.0, 5000.0}},
                              {"/meter/bands", {-30.0, -140.0}},
                              {"/bands/thresholds", {-100.0, -40.0}},
                              {"/gate/enable", {1}},
                              {"/gate/floor", {-20.0}},
                              {"/meter/reduction", {0.0, -20.0}},
                              {"/analysis/method", {std::string("cqt")}},
                              {"/analysis/source", {std::string("input")}},
                              {"/analysis/frequencies", {80.0, 800.0, 1200.0, 8000.0}},
                              {"/meter/spectrum", {-140.0, -60.0, -140.0, -140.0}}};
    EXPECT_THAT(drawMeterScreen("rack", values, {54, 17, false, false}),
                testing::ElementsAreArray({
                    "rack  waiting for JACK",
                    "in 1   ######......  -30.0 out 1  ############    0.0",
                    "bands  input, dBFS, with the gate's thresholds",
                    "  0",
                    "    ######################## ------------------------",
                    "-60 ########################",
                    "    ------------------------",
                    "               100                      5k",
                    "gate reduction  dB",
                    "-10                          ########################",
                    "-20                          ########################",
                    "spectrum  input, cqt, dBFS",
                    "  0",
                    "",
                    "-60                         #####",
                    "                            #####",
                    "     100    200       500     1k     2k        5k",
                }));
}

TEST(MeterScreen, FitsAnyWindowWithAnyNumberOfBandsAndChannels) {
    for (const std::size_t count : {0, 1, 31, 64, 1024}) {
        Arguments hz;
        for (std::size_t i = 0; i < count; ++i) hz.emplace_back(20 * std::pow(1.005, i));
        DaemonValues values{{"/layout/centers", hz}, {"/analysis/frequencies", hz}};
        for (const char* meter : {"input", "output", "bands", "reduction", "spectrum"}) {
            values[std::string("/meter/") + meter] = Arguments(count, -140.0 + static_cast<double>(count) / 6);
        }
        for (const std::size_t columns : {1, 29, 40, 41, 80, 300}) {
            for (const std::size_t rows : {1, 13, 14, 24, 100}) {
                const std::vector<std::string> lines =
                    drawMeterScreen("\x1b[2J", values, {columns, rows, false, false});
                EXPECT_LE(lines.size(), rows);
                for (const std::string& line : lines) {
                    EXPECT_LE(line.size(), columns);
                    EXPECT_EQ(line.find('\x1b'), std::string::npos);
                }
            }
        }
    }
}

}  // namespace
}  // namespace bandsplit
