#include "engine/live/planner.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/live/direct_core.hpp"
#include "engine/live/frame_core.hpp"
#include "engine/response/crossover.hpp"
#include "engine/response/output_delay.hpp"
#include "engine/validity.hpp"

namespace bandsplit {
namespace {

std::shared_ptr<Core> makeCore(const Geometry& geometry) {
    if (geometry.hop == 1) return std::make_shared<DirectCore>(geometry);
    return std::make_shared<FrameCore>(geometry);
}

void planFractions(Plan& plan, const Geometry& geometry) {
    std::map<float, std::shared_ptr<const FractionTaps>> made;
    for (std::size_t port = 0; port < geometry.format.outputs(); ++port) {
        const float fraction = OutputDelay(plan.settings->rig, geometry, port).fraction;
        if (fraction == 0) continue;
        plan.fractions.resize(geometry.format.outputs());
        plan.fractionTaps.resize(geometry.format.outputs());
        if (!made[fraction]) made[fraction] = std::make_shared<const FractionTaps>(fraction);
        plan.fractions[port] = fraction;
        plan.fractionTaps[port] = made[fraction];
    }
}

/// The same for equal specs, and seldom for others.
double signatureOf(const BankSpec& spec) {
    return std::accumulate(spec.layout.edgesHz.begin(), spec.layout.edgesHz.end(), 1e-3 * spec.softness);
}

}  // namespace

struct Planner::Known {
    void add(const Plan& plan) {
        if (plan.crossover && (crossovers.empty() || crossovers.back() != plan.crossover))
            crossovers.push_back(plan.crossover);
        if (std::ranges::find(cores, plan.core) == cores.end()) cores.push_back(plan.core);
        if (banks.empty() || *banks.back().second != plan.bank) banks.emplace_back(plan.bankSignature, &plan.bank);
    }

    std::shared_ptr<const Crossover> crossoverFor(const Settings& settings, const Geometry& geometry) const {
        if (settings.rig.crossoverEdgesHz.empty() || geometry.format.splits == 0) return nullptr;
        Crossover::Spec spec{settings.rig.crossoverEdgesHz, settings.rig.crossoverSlope, settings.window, geometry.taps,
                             geometry.format.rateHz};
        const auto same = std::find_if(crossovers.rbegin(), crossovers.rend(),
                                       [&](const auto& other) { return other->spec() == spec; });
        if (same != crossovers.rend()) return *same;
        return std::make_shared<const Crossover>(std::move(spec),
                                                 crossovers.empty() ? nullptr : crossovers.back().get());
    }

    std::vector<std::shared_ptr<const Crossover>> crossovers;
    std::vector<std::shared_ptr<Core>> cores;
    std::vector<std::pair<double, const std::shared_ptr<const Bank>*>> banks;
};

std::shared_ptr<const Plan> Planner::makePlan(const Cue& cue, double rateHz, Known& known) {
    checkCue(cue);
    const std::shared_ptr<const Settings>& settings = cue.settings;
    const Geometry geometry(*settings, {rateHz, channels_, splits_});
    const BankSpec spec = bankSpec(*settings, rateHz);
    auto plan = std::make_shared<Plan>();
    plan->settings = settings;
    plan->ramps = cue.ramps;
    plan->repeatedMutes = cue.repeatedMutes;
    plan->bankSignature = signatureOf(spec);
    for (const auto& core : known.cores) plan->core = core->geometry() == geometry ? core : plan->core;
    for (auto other = known.banks.rbegin(); other != known.banks.rend() && !plan->bank; ++other) {
        if (other->first == plan->bankSignature && (*other->second)->spec() == spec) plan->bank = *other->second;
    }
    if (!plan->core) plan->core = makeCore(geometry);
    if (!plan->bank) plan->bank = std::make_shared<const Bank>(spec, edges_);

    plan->crossover = known.crossoverFor(*settings, geometry);
    planFractions(*plan, geometry);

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
    known.add(*plan);
    return everyPlan_.emplace_back(std::move(plan));
}

Schedule Planner::schedule(const Score& score) {
    checkScore(score);
    Schedule schedule{{}, score.serial, score.completeUntil};
    schedule.entries.reserve(score.cues.size());
    Known known;
    for (const auto& plan : lastScore_) known.add(*plan);
    // A score mostly begins with the rest of the last one.
    auto reusable = std::ranges::find(lastScore_, score.cues.front().settings,
                                      [](const auto& plan) -> const auto& { return plan->settings; });
    Plans plans;
    plans.reserve(score.cues.size());
    for (const Cue& cue : score.cues) {
        const auto fits = [&](const std::shared_ptr<const Plan>& plan) {
            return plan->settings == cue.settings && plan->ramps == cue.ramps &&
                   plan->repeatedMutes == cue.repeatedMutes && plan->core->geometry().format.rateHz == score.rateHz;
        };
        if (reusable != lastScore_.end() && fits(*reusable)) {
            plans.push_back(*reusable++);
        } else {
            plans.push_back(!plans.empty() && fits(plans.back()) ? plans.back() : makePlan(cue, score.rateHz, known));
        }
        schedule.entries.push_back({cue, plans.back()});
    }
    lastScore_ = std::move(plans);
    return schedule;
}

void Planner::releaseRetired() {
    std::erase_if(everyPlan_, [](const auto& plan) { return plan.use_count() == 1; });
}

void Planner::releaseAll() {
    for (const auto& plan : everyPlan_) plan->core->mixer().clear();
}

}  // namespace bandsplit
