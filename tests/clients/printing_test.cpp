#include "clients/cli/remote/printing.hpp"

#include <gtest/gtest.h>

namespace bandsplit {
namespace {

std::string printedStatus(int rateHz, bool asJson) {
    const std::vector<Message> values{{"/status/rate", {rateHz}}, {"/engine/latency", {4351}}};
    testing::internal::CaptureStdout();
    printStatus(values, asJson);
    return testing::internal::GetCapturedStdout();
}

TEST(Status, GivesTheLatencyInMsOnceTheRateIsKnown) {
    EXPECT_EQ(printedStatus(48000, false), "/status/rate 48000\n/engine/latency 4351\n# latency 90.6 ms\n");
    EXPECT_EQ(printedStatus(48000, true), "{\"/status/rate\":48000,\"/engine/latency\":4351,\"latency_ms\":90.646}\n");
    EXPECT_EQ(printedStatus(0, false), "/status/rate 0\n/engine/latency 4351\n");
}

}  // namespace
}  // namespace bandsplit
