#include "engine/live/detail/voice_values.hpp"

#include <algorithm>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {

void VoiceValues::noteGateMove(const MovingValue& value, const Block& block) {
    gateRestsFrom_ = std::max({gateRestsFrom_, value.restsFrom(), block.end});
}

void VoiceValues::start(const ValueChange& change, const VoiceValues* other) {
    const bool hasSameBands = other != nullptr && other->bands() == bands() && other->followsBands_;
    followsBands_ = true;
    gateRestsFrom_ = hasSameBands ? other->gateRestsFrom_ : 0;
    if (hasSameBands) {
        bands_ = other->bands_;
        gainRevision_ = other->gainRevision_;
    } else {
        startBands(change);
    }
    if (hasSameBands && other->compression_.size() == compression_.size()) {
        compression_ = other->compression_;
    } else {
        startCompression(change);
    }
    for (std::size_t index = 0; index < gate_.size(); ++index) {
        if (other != nullptr) {
            gate_[index] = other->gate_[index];
        } else {
            change.place(gate_[index], kGateKinds[index]);
        }
        noteGateMove(gate_[index], change.fade.block);
    }
}

void VoiceValues::startCompression(const ValueChange& change) {
    for (std::size_t band = 0; band < compression_.size(); ++band) {
        for (std::size_t index = 0; index < kCompressionKinds.size(); ++index) {
            change.place(compression_[band][index], kCompressionKinds[index], band);
            noteGateMove(compression_[band][index], change.fade.block);
        }
    }
}

void VoiceValues::startBands(const ValueChange& change) {
    const Settings& settings = *change.after.settings;
    const bool anySolo = hasSolo(settings);
    for (std::size_t index = 0; index < bands(); ++index) {
        Band& band = bands_[index];
        band.gain.place(change, ValueKind::bandGain, index, isAudible(settings.bands[index], anySolo));
        change.place(band.thresholdDb, ValueKind::bandThreshold, index);
        band.gated = MovingValue(settings.bands[index].gate ? 1 : 0);
        band.gainRevision = gainRevision_;
        noteGateMove(band.thresholdDb, change.fade.block);
    }
}

void VoiceValues::apply(const ValueChange& change, bool isGating) {
    const ValueChange gateChange = isGating ? change : change.with(ValueChange::Sets::jump);
    for (std::size_t index = 0; index < gate_.size(); ++index) {
        if (gateChange.apply(gate_[index], kGateKinds[index])) noteGateMove(gate_[index], change.fade.block);
    }
    followsBands_ = followsBands_ && change.after.settings->bands.size() == bands();
    if (followsBands_ && change.before->settings->bands.size() == bands()) applyToBands(change, gateChange);
}

void VoiceValues::applyToBands(const ValueChange& change, const ValueChange& gateChange) {
    const Settings& before = *change.before->settings;
    const Settings& after = *change.after.settings;
    const bool hadSolo = hasSolo(before);
    const bool anySolo = hasSolo(after);
    const bool mayBeSame = hadSolo == anySolo && change.before->ramps == change.after.ramps && !change.repeatsMute();
    for (std::size_t index = 0; index < bands(); ++index) {
        const BandSettings& was = before.bands[index];
        const BandSettings& is = after.bands[index];
        if (mayBeSame && was == is) continue;
        Band& band = bands_[index];
        if (band.gain.apply(change, ValueKind::bandGain, index, isAudible(was, hadSolo), isAudible(is, anySolo)))
            band.gainRevision = ++gainRevision_;
        if (gateChange.apply(band.thresholdDb, ValueKind::bandThreshold, index))
            noteGateMove(band.thresholdDb, change.fade.block);
        if (gateChange.applySwitch(band.gated, was.gate, is.gate)) noteGateMove(band.gated, change.fade.block);
        for (std::size_t kind = 0; !compression_.empty() && kind < kCompressionKinds.size(); ++kind) {
            if (gateChange.apply(compression_[index][kind], kCompressionKinds[kind], index))
                noteGateMove(compression_[index][kind], change.fade.block);
        }
    }
}

void VoiceValues::readGate(Frame frame, GateValues& values) const {
    const auto number = [&](ValueKind kind) {
        return static_cast<float>(gate_[std::ranges::find(kGateKinds, kind) - kGateKinds.begin()].at(frame));
    };
    const float floor = number(ValueKind::gateFloor);
    values.sharpness = number(ValueKind::gateSharpness);
    values.attackMs = number(ValueKind::gateAttack);
    values.releaseMs = number(ValueKind::gateRelease);
    values.multiple = number(ValueKind::gateMultiple);
    for (std::size_t index = 0; index < bands(); ++index) {
        values.thresholds[index] = static_cast<float>(dbToAmplitude(bands_[index].thresholdDb.at(frame)));
        values.floors[index] = std::lerp(1.0F, floor, static_cast<float>(bands_[index].gated.at(frame)));
    }
    values.kneeDb = number(ValueKind::compressorKnee);
    for (std::size_t band = 0; band < compression_.size(); ++band) {
        const auto at = [&](std::size_t index) { return static_cast<float>(compression_[band][index].at(frame)); };
        values.compression[band] = {at(0), at(1), at(2), at(3), at(4)};
    }
}

}  // namespace bandsplit
