#include "engine/live/planner.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "engine/live/detail/causal_core.hpp"
#include "engine/live/detail/shaping.hpp"
#include "engine/live/direct_core.hpp"
#include "engine/live/frame_core.hpp"
#include "engine/response/crossover.hpp"
#include "engine/response/output_delay.hpp"
#include "engine/validity.hpp"

namespace bandsplit {
namespace {

std::shared_ptr<Core> makeCore(const Geometry& geometry) {
    if (geometry.isCausal()) return std::make_shared<CausalCore>(geometry);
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
        if (plan.shaping && (shapings.empty() || shapings.back() != plan.shaping)) shapings.push_back(plan.shaping);
        if (std::ranges::find(cores, plan.core) == cores.end()) cores.push_back(plan.core);
        if (banks.empty() || *banks.back().second != plan.bank) banks.emplace_back(plan.bankSignature, &plan.bank);
    }

    std::shared_ptr<const Crossover> crossoverFor(const Settings& settings, const Geometry& geometry) const {
        if (settings.rig.crossoverEdgesHz.empty() || geometry.format.splits == 0 || geometry.isCausal()) return nullptr;
        Crossover::Spec spec{settings.rig.crossoverEdgesHz, settings.rig.crossoverSlope, settings.window, geometry.taps,
                             geometry.format.rateHz};
        const auto same = std::find_if(crossovers.rbegin(), crossovers.rend(),
                                       [&](const auto& other) { return other->spec() == spec; });
        if (same != crossovers.rend()) return *same;
        return std::make_shared<const Crossover>(std::move(spec),
                                                 crossovers.empty() ? nullptr : crossovers.back().get());
    }

    std::shared_ptr<const Shaping> shapingFor(const Settings& settings, const Geometry& geometry) const {
        ChannelResponses responses(settings, geometry.format.channels);
        if (responses.isPlain()) return nullptr;
        const auto same = std::find_if(shapings.rbegin(), shapings.rend(), [&](const auto& other) {
            return other->geometry == geometry && other->responses == responses;
        });
        if (same != shapings.rend()) return *same;
        return std::make_shared<const Shaping>(std::move(responses), geometry,
                                               shapings.empty() ? nullptr : shapings.back().get());
    }

    std::vector<std::shared_ptr<const Crossover>> crossovers;
    std::vector<std::shared_ptr<const Shaping>> shapings;
    std::vector<std::shared_ptr<Core>> cores;
    std::vector<std::pair<double, const std::shared_ptr<const Bank>*>> banks;
};

std::shared_ptr<const Plan> Planner::makePlan(const Cue& cue, const Schedule::Entry* before, double rateHz,
                                              Known& known) {
    checkCue(cue);
    const std::shared_ptr<const Settings> settings =
        cue.settings->response.shape == LayoutShape::flat
            ? cue.settings
            : std::make_shared<const Settings>(withFlatGainsOnly(*cue.settings));
    const Geometry geometry(*settings, {rateHz, format_.channels, format_.splits, format_.hasKey});
    const BankSpec spec = bankSpec(*settings, rateHz);
    auto plan = std::make_shared<Plan>();
    plan->settings = settings;
    plan->source = cue.settings;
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
    plan->shaping = known.shapingFor(*cue.settings, geometry);

    plan->gains = bandGains(*settings);
    if (geometry.isCausal())
        plan->designedGains = plan->listensToNoGate() ? std::vector<float>(plan->gains.size()) : plan->gains;
    const float master = settings->masterMute ? 0 : linearGain(settings->masterGainDb);
    plan->splitOf.resize(plan->gains.size());
    for (std::size_t band = 0; band < plan->gains.size(); ++band) {
        plan->gains[band] *= master;
        plan->splitOf[band] = static_cast<std::uint8_t>(splitOfBand(*settings, band, format_.splits));
    }
    plan->fadeFrames =
        std::max(static_cast<Frame>(geometry.hop), static_cast<Frame>(std::round(settings->fadeMs * rateHz / 1000)));
    plan->forCore = before != nullptr && before->plan->core == plan->core
                        ? plan->core->prepareAfter(*plan, *before->plan, cue.fades != before->cue.fades)
                        : plan->core->prepare(*plan);
    known.add(*plan);
    return everyPlan_.emplace_back(std::move(plan));
}

const Schedule::Entry* Planner::lastEntryBefore(const Cue& cue) const {
    const Schedule::Entry* last = nullptr;
    for (const Schedule::Entry& entry : lastScore_) {
        if (last == nullptr || entry.cue.start < std::max(cue.start, cue.changedAt)) last = &entry;
    }
    return last;
}

Schedule Planner::schedule(const Score& score) { return schedule(score, nullptr); }

Schedule Planner::schedule(const Score& score, const std::function<bool(const Schedule&)>& goesOn) {
    checkScore(score);
    Schedule schedule{{}, score.serial};
    std::vector<Schedule::Entry>& entries = schedule.entries;
    entries.reserve(score.cues.size());
    Known known;
    for (const Schedule::Entry& entry : lastScore_) known.add(*entry.plan);
    // A score mostly begins with the rest of the last one.
    auto reusable = std::ranges::find(lastScore_, score.cues.front().settings,
                                      [](const Schedule::Entry& entry) -> const auto& { return entry.plan->source; });
    bool isAllChecked = false;
    for (const Cue& cue : score.cues) {
        const auto fits = [&](const Plan& plan) {
            return plan.source == cue.settings && plan.ramps == cue.ramps && plan.repeatedMutes == cue.repeatedMutes &&
                   plan.core->geometry().format.rateHz == score.rateHz;
        };
        const Schedule::Entry* before = entries.empty() ? lastEntryBefore(cue) : &entries.back();
        const bool isKept = reusable != lastScore_.end() && fits(*reusable->plan);
        const bool isNew = !isKept && (entries.empty() || !fits(*before->plan));
        entries.push_back({cue, isNew    ? makePlan(cue, before, score.rateHz, known)
                                : isKept ? (reusable++)->plan
                                         : before->plan});
        const bool isLast = entries.size() == score.cues.size();
        schedule.completeUntil = isLast ? score.completeUntil : score.cues[entries.size()].start;
        if (!goesOn || isLast || !isNew || !entries.back().plan->core->geometry().isCausal()) continue;
        // No part of a score may be heard unless all of it can be played.
        if (!std::exchange(isAllChecked, true)) std::ranges::for_each(score.cues, checkCue);
        if (!goesOn(schedule)) break;
    }
    lastScore_ = entries;
    return schedule;
}

void Planner::releaseRetired() {
    std::erase_if(everyPlan_, [](const auto& plan) { return plan.use_count() == 1; });
}

void Planner::releaseAll() {
    for (const auto& plan : everyPlan_) plan->core->mixer().clear();
}

}  // namespace bandsplit
