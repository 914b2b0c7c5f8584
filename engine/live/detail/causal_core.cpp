#include "engine/live/detail/causal_core.hpp"

#include <algorithm>
#include <optional>

#include "engine/bank/edge_cache.hpp"
#include "engine/dsp/vector_kernels.hpp"
#include "engine/live/detail/dynamics_work.hpp"
#include "engine/live/detail/shaping.hpp"

namespace bandsplit {
namespace {

std::size_t causalHistoryFrames(const Geometry& geometry) {
    return std::max(geometry.filterLatency() + CausalConvolver::historyFrames(CausalCore::shapeOf(geometry)),
                    gateHistorySamples(causalDynamicsGeometry(geometry)));
}

}  // namespace

struct CausalCore::Prepared final : CorePlan {
    std::vector<std::shared_ptr<const CausalPath>> paths;  // for each channel
    // Both are null without a gate or a compressor. The core owns the first.
    CausalDynamics* dynamics = nullptr;
    std::shared_ptr<const CausalDynamicsDesign> dynamicsDesign;
};

struct CausalCore::WorkerState {
    WorkerState(const Geometry& geometry, const CausalShape& shape)
        : paths(geometry, shape), dynamicsGeometry(causalDynamicsGeometry(geometry)), gateDesigner(dynamicsGeometry) {}

    std::shared_ptr<const CausalDynamicsDesign> designDynamics(const Plan& plan) {
        BankSpec spec = plan.bank->spec();
        spec.taps = dynamicsGeometry.taps;
        if (!dynamicsBank || dynamicsBank->spec() != spec) dynamicsBank = std::make_shared<const Bank>(spec, edges);
        std::erase_if(dynamicsDesigns, [](const auto& design) { return design.use_count() == 1; });
        return dynamicsDesigns.emplace_back(std::make_shared<const CausalDynamicsDesign>(
            CausalDynamicsDesign{dynamicsBank, gateDesigner.design(*plan.settings, dynamicsBank->shapes()),
                                 hasUnlinkedDynamics(*plan.settings)}));
    }

    CausalPathMaker paths;
    Geometry dynamicsGeometry;
    GateDesigner gateDesigner;
    EdgeCache edges;
    std::shared_ptr<const Bank> dynamicsBank;
    std::optional<CausalDynamics> dynamics;
    std::vector<std::shared_ptr<const CausalDynamicsDesign>> dynamicsDesigns;  // so that the audio thread frees none
};

CausalShape CausalCore::shapeOf(const Geometry& geometry) {
    return {geometry.block(), CausalDesigner::longestFilter(geometry)};
}

CausalCore::CausalCore(const Geometry& geometry)
    : Core(geometry, causalHistoryFrames(geometry)),
      shape_(shapeOf(geometry)),
      onWorker_(std::make_unique<WorkerState>(geometry, shape_)),
      convolver_(shape_, histories(), geometry.lookahead, geometry.delay),
      progress_(Mixer::kVoices * kStagesAtOnce * geometry.format.outputs(), CausalConvolver::Progress(shape_)),
      beforeDynamics_(geometry.format.outputs(), History(CausalDynamics::portFrames(geometry))),
      shares_(Mixer::kVoices * geometry.block()),
      sounds_(geometry.format.channels * geometry.block()),
      stageSound_(geometry.block()),
      stageWeights_(geometry.block()) {}

CausalCore::~CausalCore() = default;

const CausalCore::Prepared& CausalCore::preparedOf(const Plan& plan) {
    return static_cast<const Prepared&>(*plan.forCore);
}

std::unique_ptr<const CorePlan> CausalCore::prepare(const Plan& plan) { return preparePaths(plan, nullptr, false); }

std::unique_ptr<const CorePlan> CausalCore::prepareAfter(const Plan& plan, const Plan& before, bool fades) {
    return preparePaths(plan, &before, fades);
}

std::unique_ptr<const CorePlan> CausalCore::preparePaths(const Plan& plan, const Plan* before, bool fades) {
    auto prepared = std::make_unique<Prepared>();
    prepareValues(plan, *prepared);
    const auto pathBefore = [&](std::size_t channel) {
        return before != nullptr ? preparedOf(*before).paths[channel] : nullptr;
    };
    const auto responseIndex = [&](std::size_t channel) {
        return plan.shaping ? plan.shaping->responses.indexOfChannel[channel] : 0;
    };
    for (std::size_t channel = 0; channel < geometry().format.channels; ++channel) {
        std::size_t alike = 0;
        while (responseIndex(alike) != responseIndex(channel) || pathBefore(alike) != pathBefore(channel)) ++alike;
        if (alike < channel) {
            prepared->paths.push_back(prepared->paths[alike]);
            continue;
        }
        CausalRecipe recipe{plan.bank, plan.designedGains,
                            plan.shaping ? plan.shaping->responseOf(channel) : ChannelResponse()};
        recipe.response.applyToGains(recipe.gains);
        prepared->paths.push_back(
            onWorker_->paths.pathTo(std::move(recipe), plan.settings->rig, pathBefore(channel), fades));
    }
    if (!plan.settings->hasDynamics()) return prepared;
    if (!onWorker_->dynamics) onWorker_->dynamics.emplace(geometry(), input(), beforeDynamics_);
    prepared->dynamics = &*onWorker_->dynamics;
    prepared->dynamicsDesign = before != nullptr && plan.hasDynamicsOf(*before) ? preparedOf(*before).dynamicsDesign
                                                                                : onWorker_->designDynamics(plan);
    return prepared;
}

void CausalCore::beginBlock(OutputSet wanted) {
    convolver_.advance();
    wanted_ = mixer().sounding() > 0 ? wanted : OutputSet();
    if (wanted_.none()) return;
    const Voice& newest = mixer().voices()[*mixer().newest()];
    const Prepared& prepared = preparedOf(*newest.firstPlan);
    if (prepared.dynamics != nullptr) dynamics_ = prepared.dynamics;
    if (dynamics_ != nullptr) dynamics_->beginBlock(mixer().block(), prepared.dynamicsDesign, newest);

    const std::span<float> sum = row(shares_, 0);
    for (std::size_t age = 0; mixer().sounding() > 1 && age < mixer().sounding(); ++age) {
        const std::span<const float> weights = mixer().voices()[mixer().slotByAge(age)].weights;
        const std::span<float> shares = row(shares_, age);
        for (std::size_t i = 0; i < sum.size(); ++i) {
            sum[i] = weights[i] + (age > 0 ? sum[i] : 0);
            if (age > 0) shares[i] = sum[i] > 0 ? weights[i] / sum[i] : 1;
        }
    }
}

void CausalCore::mixVoice(std::size_t age, std::size_t port, std::size_t offset, std::span<float> sound) {
    const StreamFormat& format = geometry().format;
    const std::size_t channel = port % format.channels;
    const auto pathOf = [&](std::size_t voiceAge) -> const CausalPath& {
        return *preparedOf(*mixer().voices()[mixer().slotByAge(voiceAge)].firstPlan).paths[channel];
    };
    const CausalPath& path = pathOf(age);
    const auto filter = [&](std::size_t stage, std::span<float> output) {
        const std::size_t place =
            (mixer().slotByAge(age) * kStagesAtOnce + stage % kStagesAtOnce) * format.outputs() + port;
        convolver_.filter(path.filtersOf(stage)[port / format.channels], progress_[place], channel, offset, output);
    };
    if (age == 0) return filter(path.stages() - 1, sound);
    const std::span<const float> shares = row(shares_, age).subspan(offset, sound.size());
    const std::span<float> stageSound = std::span(stageSound_).first(sound.size());
    if (path.between.empty() || path.fromSerial != pathOf(age - 1).target->serial) {
        filter(path.stages() - 1, stageSound);
        return kernels::blend(sound.data(), stageSound.data(), shares.data(), sound.size());
    }
    const std::span<float> weights = std::span(stageWeights_).first(sound.size());
    path.weigh(0, shares, weights);
    kernels::multiply(sound.data(), sound.data(), weights.data(), sound.size());
    for (std::size_t stage = 1; stage < path.stages(); ++stage) {
        if (!path.weigh(stage, shares, weights)) continue;
        filter(stage, stageSound);
        kernels::addProduct(sound.data(), stageSound.data(), weights.data(), sound.size());
    }
}

void CausalCore::emit(std::span<float* const> outputs, std::size_t offset, std::size_t frames) {
    const std::size_t channels = geometry().format.channels;
    for (std::size_t first = 0; first < outputs.size(); first += channels) {
        const bool isWanted = wanted_[first / channels];
        for (std::size_t channel = 0; channel < channels; ++channel) {
            const std::span<float> sound = row(sounds_, channel).first(frames);
            if (!isWanted) std::ranges::fill(sound, 0.0F);
            for (std::size_t age = 0; isWanted && age < mixer().sounding(); ++age)
                mixVoice(age, first + channel, offset, sound);
            beforeDynamics_[first + channel].push(sound);
            if (isWanted && dynamics_ != nullptr && dynamics_->isActive()) {
                dynamics_->filter(first + channel, offset, sound);
            } else if (geometry().movingDelay > 0) {
                std::ranges::copy(beforeDynamics_[first + channel].latest(frames, geometry().movingDelay),
                                  sound.begin());
            }
        }
        if (geometry().isMidSide) toSumAndDifference(row(sounds_, 0).data(), row(sounds_, 1).data(), 1, frames);
        for (std::size_t channel = 0; channel < channels; ++channel) {
            if (outputs[first + channel] != nullptr)
                std::copy_n(row(sounds_, channel).begin(), frames, outputs[first + channel]);
        }
    }
    if (wanted_.any()) finishOutputs(outputs, offset, frames);
}

std::span<const float> CausalCore::gateGains(std::size_t /*slot*/, std::size_t channel) const {
    const Gates* gates = dynamics_ != nullptr ? dynamics_->gates() : nullptr;
    return gates != nullptr ? gates->gains(dynamics_->slot(), channel) : std::span<const float>();
}

std::span<const float> CausalCore::compressorGains(std::size_t /*slot*/, std::size_t channel) const {
    const Gates* gates = dynamics_ != nullptr ? dynamics_->gates() : nullptr;
    return gates != nullptr ? gates->compressorGains(dynamics_->slot(), channel) : std::span<const float>();
}

void CausalCore::silence() {
    Core::silence();
    convolver_.silence();
    for (History& history : beforeDynamics_) history.silence();
    if (dynamics_ != nullptr) dynamics_->silence();
    wanted_.reset();
}

}  // namespace bandsplit
