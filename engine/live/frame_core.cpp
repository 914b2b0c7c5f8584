#include "engine/live/frame_core.hpp"

#include <algorithm>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

/// The filter of one voice for one output, shared by a group of channels.
struct FrameCore::Route {
    std::vector<ConvolverFilter> filters;  // one, or two that take turns under a gate
    std::size_t current = 0;
    bool isFolded = false;
    bool hasMoved = false;     // the other filter is the last frame's
    std::vector<float> gains;  // those that the current filter was folded from

    ConvolverFilter& thisFrame() { return filters[current]; }
    ConvolverFilter& lastFrame() { return filters[1 - current]; }
};

/// Room for the routes of every voice. Plans that gate alike share it; the others would not need as much.
struct FrameCore::Routes {
    Routes(const ConvolverShape& shape, const StreamFormat& format, bool gated, bool linked)
        : groups(linked ? 1 : format.channels), outputs(1 + format.splits) {
        const ConvolverFilter filter(shape, format.channels / groups);
        all.resize(Mixer::kVoices * outputs * groups,
                   {std::vector(gated ? 2 : 1, filter), 0, false, false, std::vector<float>(kMaxBands)});
    }

    std::span<Route> of(std::size_t slot, std::size_t output) {
        return {&all[(slot * outputs + output) * groups], groups};
    }

    std::size_t groups;
    std::size_t outputs;
    std::vector<Route> all;
};

struct FrameCore::Prepared final : CorePlan {
    std::shared_ptr<Routes> routes;
    std::shared_ptr<Gates> gates;  // null, as is the design, while the gate is off
    std::shared_ptr<const GateDesign> gateDesign;
};

namespace {

template <typename T, typename... Arguments>
std::shared_ptr<T> sharedOrNew(std::weak_ptr<T>& known, const Arguments&... arguments) {
    std::shared_ptr<T> shared = known.lock();
    if (!shared) known = shared = std::make_shared<T>(arguments...);
    return shared;
}

}  // namespace

FrameCore::FrameCore(const Geometry& geometry)
    : Core(geometry, std::max(ConvolverShape(geometry).historyFrames(geometry), gateHistorySamples(geometry))),
      gateDesigner_(geometry),
      convolver_(geometry, histories()),
      foldScratch_(geometry.taps),
      bandGains_(kMaxBands),
      halfFilter_(geometry.taps / 2 + 1),
      hannRise_(geometry.hop),
      lastFrame_(geometry.hop),
      thisFrame_(geometry.hop),
      outputHops_(geometry.format.outputs() * alignedCount<float>(geometry.hop)) {
    Slope{0, static_cast<Frame>(geometry.hop)}.fill(hannRise_, 0);
}

FrameCore::~FrameCore() = default;

std::unique_ptr<const CorePlan> FrameCore::prepare(const Plan& plan) {
    const GateSettings& gate = plan.settings->gate;
    const bool linked = gate.link || !gate.enable;
    auto prepared = std::make_unique<Prepared>();
    prepared->routes = sharedOrNew(routesByKind_[(gate.enable ? 1 : 0) + (linked ? 0 : 1)], ConvolverShape(geometry()),
                                   geometry().format, gate.enable, linked);
    if (gate.enable) {
        prepared->gates = sharedOrNew(gates_, geometry(), Mixer::kVoices);
        prepared->gateDesign = gateDesigner_.design(*plan.settings, plan.bank->shapes());
    }
    return prepared;
}

const FrameCore::Prepared& FrameCore::preparedFor(const Voice& voice) {
    return static_cast<const Prepared&>(*voice.plan->forCore);
}

float* FrameCore::outputHop(std::size_t output, std::size_t channel) {
    return &outputHops_[(output * geometry().format.channels + channel) * alignedCount<float>(geometry().hop)];
}

void FrameCore::beginBlock(OutputSet wanted) {
    convolver_.advance();
    const auto voices = mixer().voices();
    // New voices take over the gates' state before any gate moves on.
    for (std::size_t slot = 0; slot < voices.size(); ++slot) {
        if (voices[slot].plan && voices[slot].isNew) startVoice(slot, wanted);
    }
    rendered_.reset();
    for (std::size_t slot = 0; slot < voices.size(); ++slot) {
        if (!voices[slot].plan) continue;
        if (const auto& gates = preparedFor(voices[slot]).gates) gates->step(slot, histories());
        refold(slot, wanted);
        renderVoice(slot, wanted);
    }
}

void FrameCore::startVoice(std::size_t slot, OutputSet wanted) {
    const Voice& voice = mixer().voices()[slot];
    const Prepared& prepared = preparedFor(voice);
    refold(slot, OutputSet());  // wanting nothing drops what the slot's last voice left
    if (!prepared.gates) return;
    if (voice.predecessor && preparedFor(mixer().voices()[*voice.predecessor]).gates) {
        prepared.gates->takeOver(slot, *prepared.gateDesign, *voice.predecessor);
    } else {
        prepared.gates->start(slot, *prepared.gateDesign);
    }
    refold(slot, wanted);  // the frame that ends in this hop
}

void FrameCore::refold(std::size_t slot, OutputSet wanted) {
    const Voice& voice = mixer().voices()[slot];
    const Prepared& prepared = preparedFor(voice);
    const std::span<float> gains(bandGains_.data(), voice.plan->gains.size());
    for (std::size_t output = 0; output < prepared.routes->outputs; ++output) {
        for (std::size_t group = 0; Route & route : prepared.routes->of(slot, output)) {
            const std::size_t channel = group++;
            route.hasMoved = false;
            if (!wanted[output]) route.isFolded = false;
            if (!wanted[output] || (route.isFolded && !prepared.gates)) continue;
            voice.plan->outputGains(output, prepared.gates ? prepared.gates->gains(slot, channel) : std::span<float>(),
                                    gains);
            if (route.isFolded && std::equal(gains.begin(), gains.end(), route.gains.begin())) continue;

            route.hasMoved = std::exchange(route.isFolded, true);
            if (route.hasMoved) route.current = 1 - route.current;
            std::copy(gains.begin(), gains.end(), route.gains.begin());
            const std::size_t reach = voice.plan->bank->fold(gains, halfFilter_.data(), foldScratch_);
            convolver_.setFilter(route.thisFrame(), {halfFilter_.data(), reach + 1});
        }
    }
}

void FrameCore::renderVoice(std::size_t slot, OutputSet wanted) {
    const Voice& voice = mixer().voices()[slot];
    Routes& routes = *preparedFor(voice).routes;
    const std::size_t hop = geometry().hop;
    for (std::size_t output = 0; output < routes.outputs; ++output) {
        if (!wanted[output]) continue;
        for (std::size_t channel = 0; channel < geometry().format.channels; ++channel) {
            Route& route = routes.of(slot, output)[channel % routes.groups];
            float* mix = outputHop(output, channel);
            float* sound = voice.weights.empty() ? mix : lastFrame_.data();
            convolver_.filterHop(route.hasMoved ? route.lastFrame() : route.thisFrame(), channel, sound);
            if (route.hasMoved) {
                convolver_.filterHop(route.thisFrame(), channel, thisFrame_.data());
                kernels::blend(sound, thisFrame_.data(), hannRise_.data(), hop);
            }
            if (voice.weights.empty()) continue;
            (rendered_[output] ? kernels::addProduct : kernels::multiply)(mix, sound, voice.weights.data(), hop);
        }
        rendered_.set(output);
    }
}

void FrameCore::emit(std::span<float* const> outputs, std::size_t offset, std::size_t frames) {
    const std::size_t channels = geometry().format.channels;
    for (std::size_t output = 0; output <= geometry().format.splits; ++output) {
        for (std::size_t channel = 0; channel < channels; ++channel) {
            float* samples = outputs[output * channels + channel];
            if (samples == nullptr) continue;
            if (rendered_[output]) {
                std::copy_n(outputHop(output, channel) + offset, frames, samples);
            } else {
                std::fill_n(samples, frames, 0.0F);
            }
        }
    }
}

std::span<const float> FrameCore::gateGains(std::size_t slot, std::size_t channel) const {
    return preparedFor(mixer().voices()[slot]).gates->gains(slot, channel);
}

void FrameCore::silence() {
    Core::silence();
    convolver_.silence();
    rendered_.reset();
}

}  // namespace bandsplit
