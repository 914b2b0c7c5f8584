#include "engine/live/planner.hpp"

#include <algorithm>
#include <cmath>

#include "engine/live/direct_core.hpp"
#include "engine/live/frame_core.hpp"

namespace bandsplit {
namespace {

std::shared_ptr<Core> makeCore(const Geometry& geometry) {
    if (geometry.hop == 1) return std::make_shared<DirectCore>(geometry);
    return std::make_shared<FrameCore>(geometry);
}

}  // namespace

std::shared_ptr<const Plan> Planner::planFor(const std::shared_ptr<const Settings>& settings, double rateHz,
                                             const Plans& known) {
    for (const auto& other : known) {
        if (other->settings == settings && other->core->geometry().format.rateHz == rateHz) return other;
    }
    const Geometry geometry(*settings, {rateHz, channels_, splits_});
    const BankSpec spec = bankSpec(*settings, rateHz);
    auto plan = std::make_shared<Plan>();
    plan->settings = settings;
    for (auto other = known.rbegin(); other != known.rend() && !(plan->core && plan->bank); ++other) {
        if (!plan->core && (*other)->core->geometry() == geometry) plan->core = (*other)->core;
        if (!plan->bank && (*other)->bank->spec() == spec) plan->bank = (*other)->bank;
    }
    if (!plan->core) plan->core = makeCore(geometry);
    if (!plan->bank) plan->bank = std::make_shared<const Bank>(spec, edges_);

    plan->gains = bandGains(*settings);
    const float master = settings->masterMute ? 0 : linearGain(settings->masterGainDb);
    plan->splitOf.resize(plan->gains.size());
    for (std::size_t band = 0; band < plan->gains.size(); ++band) {
        plan->gains[band] *= master;
        plan->splitOf[band] = static_cast<std::uint8_t>(splitOfBand(*settings, band, splits_));
    }
    plan->fadeFrames =
        std::max(static_cast<Frame>(geometry.hop), static_cast<Frame>(std::round(settings->fadeMs * rateHz / 1000)));
    plan->forCore = plan->core->prepare(*plan);
    return everyPlan_.emplace_back(std::move(plan));
}

Schedule Planner::schedule(const Score& score) {
    Schedule schedule{{}, score.serial, score.completeUntil};
    schedule.entries.reserve(score.cues.size());
    Plans known = lastScore_;
    for (const Cue& cue : score.cues) {
        known.push_back(planFor(cue.settings, score.rateHz, known));
        schedule.entries.push_back({cue, known.back()});
    }
    lastScore_.assign(known.end() - static_cast<std::ptrdiff_t>(score.cues.size()), known.end());
    return schedule;
}

void Planner::releaseRetired() {
    std::erase_if(everyPlan_, [](const auto& plan) { return plan.use_count() == 1; });
}

void Planner::releaseAll() {
    for (const auto& plan : everyPlan_) plan->core->mixer().clear();
}

}  // namespace bandsplit
