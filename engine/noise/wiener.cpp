#include "engine/noise/wiener.hpp"

#include <algorithm>
#include <numeric>

#include "engine/dynamics/expander_law.hpp"

namespace bandsplit {
namespace {

// The estimate of the signal.
constexpr float kDecisionMs = 40;
constexpr float kNeighbourShare = 0.5F;
constexpr float kLastingMs = 650;
constexpr float kCaution = 1.1F;  // the second step overrates weak cells by about this

// Presence rises from 0 to 1 as either mean SNR goes from its onset through its span.
constexpr std::size_t kWideReach = 16;
constexpr float kWideMs = 10;
constexpr float kWideOnset = 2.25F;
constexpr float kWideSpan = 0.4F;
constexpr float kVoiceShare = 0.2F;  // sound anywhere below 3 kHz makes weak sound elsewhere more likely
constexpr std::size_t kNarrowReach = 2;
constexpr float kNarrowMs = 22;
constexpr float kNarrowOnset = 4.8F;
constexpr float kNarrowSpan = 0.3F;
constexpr float kPresenceMs = 130;
constexpr float kTellingSnr = 33;  // more than this in one cell says no more about its neighbours

// A frame whose mean SNR is under the limit is taken for noise that has grown louder.
constexpr float kLoudnessLimit = 2.5F;
constexpr float kLouderMs = 600;
constexpr float kSofterMs = 400;
constexpr float kLeastLoudness = 0.9F;  // so that it is soon back after silence

constexpr float kLeastNoise = 1e-24F;
constexpr float kHighestSnr = 1e9F;

float snrOf(float power, float noise) { return std::min(power / (noise + kLeastNoise), kHighestSnr); }

float withinUnit(float value) { return std::min(std::max(value, 0.0F), 1.0F); }

}  // namespace

Wiener::Scratch::Scratch(const CellGrid& grid) : snrs(grid.cells() + 2 * kWideReach, 1), sums(snrs.size() + 1) {}

Wiener::Wiener(const CellGrid& grid)
    : clean_(grid.cells()),
      lasting_(grid.cells()),
      wide_(grid.cells()),
      narrow_(grid.cells()),
      presence_(grid.cells()) {
    const auto share = [&](double ms) { return Ballistics::sharePerStep(ms, 1 / grid.secondsPerFrame()); };
    shares_ = {share(kDecisionMs), share(kLastingMs), share(kWideMs),  share(kNarrowMs),
               share(kPresenceMs), share(kLouderMs),  share(kSofterMs)};
}

void Wiener::restart() {
    loudness_ = 1;
    for (std::vector<float>* values : {&clean_, &lasting_, &wide_, &narrow_, &presence_}) std::ranges::fill(*values, 0);
}

void Wiener::hear(const Frame& frame, Scratch& scratch, std::span<float> gains) {
    const std::size_t cells = clean_.size();
    float* snrs = scratch.snrs.data() + kWideReach;
    for (std::size_t i = 0; i < cells; ++i) snrs[i] = snrOf(frame.powers[i], frame.noise[i]);
    followLoudness(frame.isNoiseMeasured ? std::reduce(snrs, snrs + cells) / static_cast<float>(cells) : 1);
    const float loudness = std::max(loudness_, 1.0F);
    for (std::size_t i = 0; i < cells; ++i) snrs[i] = snrOf(snrs[i], loudness * frame.noiseScales[i]);
    judgePresence(snrs, scratch.sums);

    // Presence is judged with the hum in, so that a wrong prediction cannot open the gate in a pause.
    const HumResidue* hum = frame.hum;
    for (std::size_t i = 0; hum != nullptr && i < hum->power.size(); ++i) {
        const float noise = frame.noise[i] * loudness * frame.noiseScales[i];
        snrs[i] = snrOf(hum->power[i], noise * hum->noiseAfter[i] / hum->noiseBefore[i]);
    }
    float* fresh = scratch.sums.data();
    estimate(snrs, fresh);
    for (std::size_t i = 0; hum != nullptr && i < hum->inPhase.size(); ++i) {
        const float humShare = 1 - snrOf(hum->inPhase[i], frame.powers[i]);
        fresh[i] =
            withinUnit(fresh[i] * (1 - std::min(frame.noiseScales[i], 1.0F) * humShare));  // a low threshold spares it
    }
    for (std::size_t i = 0; i < cells; ++i) gains[i] = std::max(gains[i], fresh[i] * presence_[i]);
}

void Wiener::followLoudness(float meanSnr) {
    if (meanSnr > kLoudnessLimit) return;
    loudness_ += (meanSnr > loudness_ ? shares_.louder : shares_.softer) * (meanSnr - loudness_);
    loudness_ = std::max(loudness_, kLeastLoudness);
}

void Wiener::judgePresence(const float* snrs, std::vector<float>& sums) {
    const std::size_t cells = clean_.size();
    const float* padded = snrs - kWideReach;
    float sum = 0;
    sums[0] = 0;
    for (std::size_t i = 1; i < sums.size(); ++i) sums[i] = sum += std::min(padded[i - 1], kTellingSnr);
    const float* below = sums.data() + kWideReach;  // below[i] sums the cells before i
    const auto follow = [&](std::vector<float>& means, std::size_t reach, float share) {
        const float perCell = 1.0F / static_cast<float>(2 * reach + 1);
        const float* from = below - reach;
        const float* to = below + reach + 1;
        for (std::size_t i = 0; i < cells; ++i) means[i] += share * ((to[i] - from[i]) * perCell - means[i]);
    };
    follow(wide_, kWideReach, shares_.wide);
    follow(narrow_, kNarrowReach, shares_.narrow);

    const float voice = (below[CellGrid::kFineCells] - below[0]) / CellGrid::kFineCells;
    const float wideOnset = kWideOnset - kVoiceShare * (voice - 1);
    const float kept = 1 - shares_.presence;
    for (std::size_t i = 0; i < cells; ++i) {
        const float evidence =
            std::max((wide_[i] - wideOnset) * (1 / kWideSpan), (narrow_[i] - kNarrowOnset) * (1 / kNarrowSpan));
        presence_[i] = std::max(std::min(evidence, 1.0F), kept * presence_[i]);
    }
}

void Wiener::estimate(const float* snrs, float* gains) {
    const Shares shares = shares_;
    const float* lower = snrs - 1;
    const float* upper = snrs + 1;
    for (std::size_t i = 0; i < clean_.size(); ++i) {
        const float heard = snrs[i] + kNeighbourShare * ((lower[i] + upper[i]) / 2 - snrs[i]);
        const float news = std::max(heard, 1.0F) - 1 + lasting_[i];
        const float prior = clean_[i] + shares.decision * (news - clean_[i]);
        const float firstGain = prior / (1 + prior);
        gains[i] = firstGain * firstGain * snrs[i];
    }
    for (std::size_t i = 0; i < clean_.size(); ++i) {
        const float clean = gains[i];
        clean_[i] = clean;
        lasting_[i] += shares.lasting * (std::min(clean, kTellingSnr) - lasting_[i]);
        gains[i] = clean / (kCaution + clean);
    }
}

}  // namespace bandsplit
