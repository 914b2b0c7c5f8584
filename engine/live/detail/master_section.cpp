#include "engine/live/detail/master_section.hpp"

#include <algorithm>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

/// A steeper slope would be heard as a click.
constexpr double kMaxMasterSkew = 16;

/// Two gains that fade opposite ways multiply to more than either end: 13 dB more for 24 dB each. If the master's slope
/// is skewed by the ratio that the bands move against it, the product fades as one gain would.
float skewAgainstBands(const Plan& before, const Plan& after) {
    const double oldMaster = linearGain(before.settings->masterGainDb);
    const double newMaster = linearGain(after.settings->masterGainDb);
    if (oldMaster == newMaster || oldMaster == 0 || newMaster == 0) return 1;
    const Settings& was = *before.settings;
    const Settings& is = *after.settings;
    const bool hadSolo = hasSolo(was);
    const bool anySolo = hasSolo(is);
    float mostDb = 0;  // against the master
    for (std::size_t band = 0; band < is.bands.size(); ++band) {
        const BandSettings& old = was.bands[was.layout.bandAt(is.layout.centresHz[band])];
        const float riseDb = (isAudible(is.bands[band], anySolo) ? is.bands[band].gainDb : kSilentDb) -
                             (isAudible(old, hadSolo) ? old.gainDb : kSilentDb);
        mostDb = std::max(mostDb, newMaster < oldMaster ? riseDb : -riseDb);
    }
    const double masterRatio = std::max(oldMaster / newMaster, newMaster / oldMaster);
    const double skew = std::min({dbToAmplitude(mostDb), masterRatio, kMaxMasterSkew});
    return static_cast<float>(newMaster < oldMaster ? skew : 1 / skew);
}

}  // namespace

MasterSection::MasterSection(std::size_t blockFrames)
    : splitGains_(blockFrames), mainGains_(blockFrames), inputGains_(blockFrames), scratch_(2 * blockFrames) {}

void MasterSection::apply(const ValueChange& change) {
    const Settings& is = *change.after.settings;
    isWeighed_ = false;
    if (change.before == nullptr) {
        gain_.place(change, ValueKind::masterGain, 0, !is.masterMute);
        bypass_ = MovingValue(is.bypass ? 1 : 0);
        return;
    }
    const Settings& was = *change.before->settings;
    gain_.apply(change, ValueKind::masterGain, 0, !was.masterMute, !is.masterMute,
                skewAgainstBands(*change.before, change.after));
    change.applySwitch(bypass_, was.bypass, is.bypass);
}

void MasterSection::weigh(const Block& block) {
    if (std::exchange(isWeighed_, true) && !isMoving_) return;
    isMoving_ = std::max(gain_.restsFrom(), bypass_.restsFrom()) > block.start;
    const std::size_t count = isMoving_ ? splitGains_.size() : 1;
    gain_.fill(std::span(splitGains_).first(count), {block.start}, scratch_);
    bypass_.fill(std::span(mainGains_).first(count), {block.start}, scratch_);
    gain_.open.fill(std::span(inputGains_).first(count), {block.start}, scratch_);
    for (std::size_t i = 0; i < count; ++i) {
        inputGains_[i] *= mainGains_[i];
        mainGains_[i] = (1 - mainGains_[i]) * splitGains_[i];
    }
}

void MasterSection::processMain(std::span<float> samples, std::span<const float> input, std::size_t offset) const {
    if (isMoving_) {
        kernels::multiply(samples.data(), samples.data(), &mainGains_[offset], samples.size());
        kernels::addProduct(samples.data(), input.data(), &inputGains_[offset], samples.size());
    } else if (inputGains_[0] == 1) {
        std::ranges::copy(input, samples.begin());
    } else if (mainGains_[0] != 1) {
        kernels::scale(samples.data(), samples.data(), mainGains_[0], samples.size());
    }
}

void MasterSection::processSplit(std::span<float> samples, std::size_t offset) const {
    if (isMoving_) {
        kernels::multiply(samples.data(), samples.data(), &splitGains_[offset], samples.size());
    } else if (splitGains_[0] != 1) {
        kernels::scale(samples.data(), samples.data(), splitGains_[0], samples.size());
    }
}

}  // namespace bandsplit
