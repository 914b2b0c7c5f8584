#include "server/clients/recording.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <sstream>
#include <utility>

#include "protocol/text/lines.hpp"
#include "protocol/text/settings_text.hpp"

namespace bandsplit {
namespace {

/// A change that leaves the sound as it was may never land.
constexpr double kLongestLandingSeconds = 5;

Frame recordingStart(const Controller& controller, Frame now) {
    const auto hop = static_cast<Frame>(Geometry(*controller.settings(), controller.format()).block());
    const Frame heard = now - static_cast<Frame>(controller.latency());
    return heard - (heard % hop + hop) % hop;
}

/// Seven places tell the samples apart at any rate.
std::string recordedTime(double seconds) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%.7f ", seconds);
    return text.data();
}

}  // namespace

Recording::Recording(const Controller& controller, Frame now)
    : rateHz_(controller.format().rateHz),
      latency_(controller.latency()),
      startFrame_(recordingStart(controller, now)),
      lastFrame_(startFrame_),
      opening_(formatSettings(*controller.settings())) {}

void Recording::note(const Outcome& outcome, const Controller& controller, Frame now) {
    Change change{outcome.revision, now, {}, false};
    for (const Message& message : outcome.messages) {
        // What a script does is recorded, line by line, in place of the script.
        if (!message.address.starts_with("/script/")) change.lines.push_back(formatLine(message));
    }
    // A script cannot change the latency.
    change.isComment = std::exchange(latency_, controller.latency()) != controller.latency();
    if (!change.lines.empty()) changes_.push_back(std::move(change));
}

void Recording::takeLines(const std::deque<Landing>& landings, Frame now, std::vector<Message>& lines) {
    const auto add = [&](std::string line) { lines.push_back({"/record/line", {std::move(line)}}); };
    if (!opening_.empty()) {
        std::istringstream opening(std::exchange(opening_, {}));
        for (std::string line; std::getline(opening, line);) add(line);
    }
    for (; !changes_.empty(); changes_.pop_front()) {
        const Change& change = changes_.front();
        const auto landing = std::ranges::lower_bound(landings, change.revision, {}, &Landing::revision);
        if (landing == landings.end() && now - change.noted < kLongestLandingSeconds * rateHz_) return;
        const Frame heard = landing == landings.end() ? change.noted : landing->outputFrame;
        lastFrame_ = std::max(lastFrame_, heard - static_cast<Frame>(latency_));
        std::string lead = change.isComment ? "# changes the latency: " : "";
        lead += recordedTime(static_cast<double>(lastFrame_ - startFrame_) / rateHz_);
        for (const std::string& line : change.lines) add(lead + line);
    }
}

}  // namespace bandsplit
