#include "engine/live/direct_core.hpp"

#include <algorithm>

#include "engine/dsp/fir_kernels.hpp"
#include "engine/dsp/vector_kernels.hpp"
#include "engine/dynamics/sample_gate.hpp"

namespace bandsplit {
namespace {

std::vector<float> foldedHalfFilter(const Bank& bank, std::span<const float> gains, Bank::Scratch& scratch) {
    std::vector<float> taps(bank.delay() + 1);
    const auto reach = static_cast<std::ptrdiff_t>(bank.fold(gains, taps.data(), scratch));
    return {taps.begin(), taps.begin() + reach + 1};
}

}  // namespace

struct DirectCore::BandFilters {
    BandFilters(std::shared_ptr<const Bank> ofBank, Bank::Scratch& scratch) : bank(std::move(ofBank)) {
        for (std::size_t band = 0; band < bank->bands(); ++band) {
            std::vector<float> alone(bank->bands());
            alone[band] = 1;
            halfFilters.push_back(foldedHalfFilter(*bank, alone, scratch));
        }
    }

    std::shared_ptr<const Bank> bank;
    std::vector<std::vector<float>> halfFilters;
};

/// The gates of every voice. Plans with as many bands share it.
struct DirectCore::GateStates {
    GateStates(const Geometry& geometry, std::size_t bandCount)
        : channels(geometry.format.channels),
          bands(bandCount),
          fresh(geometry),
          detectors(Mixer::kVoices * channels * bands, fresh),
          openings(detectors.size()),
          gains(detectors.size()) {}

    std::size_t index(std::size_t slot, std::size_t channel, std::size_t band) const {
        return (slot * channels + channel) * bands + band;
    }

    std::size_t channels;
    std::size_t bands;
    SampleDetector fresh;
    std::vector<SampleDetector> detectors;
    std::vector<double> openings;
    std::vector<float> gains;
};

struct DirectCore::Prepared final : CorePlan {
    struct Output {
        std::vector<float> halfFilter;  // with every gate open
        std::vector<float> gateSlopes;  // for each band: how its gain follows the gate's
    };

    std::vector<Output> outputs;
    // Empty while the gate is off.
    std::vector<SampleExpander> expanders;
    std::shared_ptr<const BandFilters> bands;
    std::shared_ptr<GateStates> gates;
};

DirectCore::DirectCore(const Geometry& geometry)
    : Core(geometry, geometry.latency() + geometry.taps / 2 + geometry.block()),
      foldScratch_(geometry.taps),
      voiceRows_(geometry.format.outputs() * geometry.block()),
      bandRows_(geometry.format.channels * geometry.block()),
      powers_(geometry.block()),
      gains_(geometry.block()) {}

DirectCore::~DirectCore() = default;

std::unique_ptr<const CorePlan> DirectCore::prepare(const Plan& plan) {
    const std::size_t bands = plan.gains.size();
    const std::size_t gatedBands = plan.settings->gate.enable ? bands : 0;
    auto prepared = std::make_unique<Prepared>();
    for (std::size_t output = 0; output <= geometry().format.splits; ++output) {
        std::vector<float> open(bands);
        std::vector<float> slopes(bands);
        plan.outputGains(output, std::vector<float>(gatedBands, 1), open);
        plan.outputGains(output, std::vector<float>(gatedBands, 0), slopes);
        std::ranges::transform(open, slopes, slopes.begin(), std::minus());
        prepared->outputs.push_back({foldedHalfFilter(*plan.bank, open, foldScratch_), std::move(slopes)});
    }
    if (gatedBands == 0) return prepared;

    for (std::size_t band = 0; band < bands; ++band)
        prepared->expanders.emplace_back(*plan.settings, band, geometry().format.rateHz);
    prepared->bands = lastFilters_.lock();
    if (!prepared->bands || prepared->bands->bank != plan.bank) {
        lastFilters_ = prepared->bands = std::make_shared<const BandFilters>(plan.bank, foldScratch_);
    }
    prepared->gates = lastStates_.lock();
    if (!prepared->gates || prepared->gates->bands != bands) {
        lastStates_ = prepared->gates = std::make_shared<GateStates>(geometry(), bands);
    }
    return prepared;
}

const DirectCore::Prepared& DirectCore::preparedFor(const Voice& voice) {
    return static_cast<const Prepared&>(*voice.plan->forCore);
}

void DirectCore::beginBlock(OutputSet wanted) {
    wanted_ = wanted;
    const auto voices = mixer().voices();
    for (std::size_t slot = 0; slot < voices.size(); ++slot) {
        if (voices[slot].plan && voices[slot].isNew && preparedFor(voices[slot]).gates) startGate(slot);
    }
}

void DirectCore::startGate(std::size_t slot) {
    const Voice& voice = mixer().voices()[slot];
    const Prepared& prepared = preparedFor(voice);
    GateStates& gates = *prepared.gates;
    const Voice* before = voice.predecessor ? &mixer().voices()[*voice.predecessor] : nullptr;
    const GateStates* past = before != nullptr ? preparedFor(*before).gates.get() : nullptr;
    for (std::size_t band = 0; band < gates.bands; ++band) {
        const bool otherBands = past != nullptr && past->bands != gates.bands;
        const float centreHz = voice.plan->settings->layout.centresHz[band];
        const std::size_t pastBand = otherBands ? before->plan->settings->layout.bandAt(centreHz) : band;
        for (std::size_t channel = 0; channel < gates.channels; ++channel) {
            const std::size_t to = gates.index(slot, channel, band);
            if (past != nullptr) {
                const std::size_t from = past->index(*voice.predecessor, channel, pastBand);
                gates.detectors[to] = past->detectors[from];
                gates.openings[to] = past->openings[from];
            } else {
                gates.detectors[to] = gates.fresh;
                gates.openings[to] = before != nullptr ? 1 : 0;  // switched on in mid-sound, it must not dip
            }
            gates.gains[to] = prepared.expanders[band].gainAt(gates.openings[to]);
        }
    }
}

void DirectCore::emit(std::span<float* const> outputs, std::size_t offset, std::size_t frames) {
    for (float* samples : outputs) {
        if (samples != nullptr) std::fill_n(samples, frames, 0.0F);
    }
    const auto voices = mixer().voices();
    for (std::size_t slot = 0; slot < voices.size() && wanted_.any(); ++slot) {
        if (!voices[slot].plan) continue;
        renderVoice(slot, frames);
        for (std::size_t i = 0; i < outputs.size(); ++i) {
            if (outputs[i] == nullptr || !wanted_[i / geometry().format.channels]) continue;
            if (voices[slot].weights.empty()) {
                std::copy_n(row(voiceRows_, i), frames, outputs[i]);
            } else {
                kernels::addProduct(outputs[i], row(voiceRows_, i), &voices[slot].weights[offset], frames);
            }
        }
    }
}

void DirectCore::renderVoice(std::size_t slot, std::size_t frames) {
    const Voice& voice = mixer().voices()[slot];
    const Prepared& prepared = preparedFor(voice);
    const std::size_t channels = geometry().format.channels;
    for (std::size_t i = 0; i < geometry().format.outputs(); ++i) {
        if (!wanted_[i / channels]) continue;
        filter(row(voiceRows_, i), prepared.outputs[i / channels].halfFilter, i % channels, geometry().latency(),
               frames);
    }
    const std::size_t together = voice.plan->settings->gate.link ? channels : 1;
    for (std::size_t band = 0; band < prepared.expanders.size(); ++band) {
        for (std::size_t first = 0; first < channels; first += together) gateBand(slot, band, first, together, frames);
    }
}

void DirectCore::gateBand(std::size_t slot, std::size_t band, std::size_t firstChannel, std::size_t channels,
                          std::size_t frames) {
    const Prepared& prepared = preparedFor(mixer().voices()[slot]);
    GateStates& gates = *prepared.gates;
    const std::span<const float> halfFilter = prepared.bands->halfFilters[band];
    const std::span<float> gains(gains_.data(), frames);
    const std::span<float> powers(powers_.data(), frames);

    std::ranges::fill(gains, 0.0F);  // first the power of the loudest channel
    for (std::size_t channel = firstChannel; channel < firstChannel + channels; ++channel) {
        filter(row(bandRows_, channel), halfFilter, channel, geometry().latency(), frames);
        if (geometry().lookahead > 0) {
            filter(powers.data(), halfFilter, channel, geometry().latency() - geometry().lookahead, frames);
        } else {
            std::copy_n(row(bandRows_, channel), frames, powers.begin());
        }
        gates.detectors[gates.index(slot, channel, band)].measure(powers);
        for (std::size_t i = 0; i < frames; ++i) gains[i] = std::max(gains[i], powers[i]);
    }
    double opening = gates.openings[gates.index(slot, firstChannel, band)];
    prepared.expanders[band].follow(gains, opening);

    for (std::size_t channel = firstChannel; channel < firstChannel + channels; ++channel) {
        gates.openings[gates.index(slot, channel, band)] = opening;
        gates.gains[gates.index(slot, channel, band)] = gains.back();
        float* removed = row(bandRows_, channel);
        for (std::size_t i = 0; i < frames; ++i) removed[i] *= 1 - gains[i];
        for (std::size_t output = 0; output < prepared.outputs.size(); ++output) {
            const float slope = prepared.outputs[output].gateSlopes[band];
            if (slope == 0 || !wanted_[output]) continue;
            kernels::addScaled(row(voiceRows_, output * gates.channels + channel), removed, -slope, frames);
        }
    }
}

void DirectCore::filter(float* result, std::span<const float> halfFilter, std::size_t channel, std::size_t delay,
                        std::size_t frames) {
    const std::size_t reach = halfFilter.size() - 1;
    const std::span<const float> input = histories()[channel].latest(frames + 2 * reach, delay - reach);
    kernels::filterSymmetrically(result, &input[reach], halfFilter, frames);
}

std::span<const float> DirectCore::gateGains(std::size_t slot, std::size_t channel) const {
    const GateStates& gates = *preparedFor(mixer().voices()[slot]).gates;
    return {&gates.gains[gates.index(slot, channel, 0)], gates.bands};
}

void DirectCore::silence() {
    Core::silence();
    wanted_.reset();
}

}  // namespace bandsplit
