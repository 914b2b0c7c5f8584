#include <gtest/gtest.h>

#include <deque>
#include <random>

#include "engine/dsp/decibels.hpp"
#include "tests/protocol/rendering.hpp"

namespace bandsplit::test {
namespace {

/// A daemon in one thread: each score reaches the engine some periods late. The input is 1, so the output is the gain
/// of band 1. The highest bands keep a gain of their own, so that a real filter runs.
class LateWorker {
public:
    LateWorker(std::size_t period, std::size_t latePeriods) : ones_(period, 1), late_(latePeriods) {
        controller.advance(0, 0);
        engine.submit(*controller.takeScore());
        while (gains.size() < 1024) runPeriod();
        gains.clear();
    }

    void runPeriod() {
        controller.advance(engine.now(), 12000);
        late_.push_back(controller.takeScore());
        if (late_.front()) engine.submit(*late_.front());
        late_.pop_front();
        gains.resize(gains.size() + ones_.size());
        const float* in = ones_.data();
        float* out = &gains[gains.size() - ones_.size()];
        engine.process(&in, &out, ones_.size());
    }

    Controller controller{
        settingsFrom("/engine/taps 255\n/band/{9,10}/gain 6"), {48000, 1, 0}, builtInPresets(), Pace::realTime};
    Engine engine{1, 0, Engine::Start::atOnce};
    Signal gains;

private:
    Signal ones_;
    std::deque<std::optional<Score>> late_;
};

std::string randomMove(std::mt19937& random) {
    const std::string address = random() % 2 == 0 ? "/master/gain " : "/band/[1-8]/gain ";
    const std::string db = "-" + std::to_string(random() % 12);
    if (random() % 10 == 0) return "/engine/fade " + std::to_string(10 + random() % 200);
    if (random() % 10 == 0)
        return random() % 2 == 0 ? "/layout/edges 50 100 200 400 800 1600 3200 5000 9000 12000" : "/layout/name octave";
    return random() % 3 == 0 ? "/ramp " + address + db + " " + std::to_string(30 + random() % 300) + "ms"
                             : address + db;
}

TEST(LiveControl, AnyMixOfSetsRampsAndTimedChangesIsSmoothAndEndsWhereTheSettingsSay) {
    for (unsigned seed = 1; seed <= 40; ++seed) {
        std::mt19937 random(seed);
        LateWorker live(64 + random() % 300, random() % 4);
        const auto busyness = 1 + random() % 12;
        while (live.gains.size() < 48000) {
            if (random() % busyness == 0) {
                live.controller.advance(live.engine.now(), 12000);
                const Frame ahead = random() % 3 == 0 ? static_cast<Frame>(random() % 5000) : -1;
                live.controller.schedule({lineMessage(randomMove(random))}, live.engine.now() + ahead, 1);
            }
            live.runPeriod();
        }
        while (live.gains.size() < 82000) live.runPeriod();

        const Settings& settings = *live.controller.settings();
        EXPECT_FALSE(live.controller.isBusy());
        EXPECT_EQ(live.engine.playingSerial(), live.controller.pendingSerial());
        EXPECT_NEAR(amplitudeToDb(live.gains.back()), settings.masterGainDb + settings.bands[0].gainDb, 0.01) << seed;
        // A Hann slope from 0 to 1 in one hop is pi / 512 at its steepest.
        EXPECT_LT(largestStep(live.gains), kPi / 512) << seed;
        EXPECT_GT(*std::min_element(live.gains.begin(), live.gains.end()), 0) << seed;
        EXPECT_LT(peakDb(live.gains), 0.01) << seed;
    }
}

}  // namespace
}  // namespace bandsplit::test
