#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "engine/bank/band_shapes.hpp"
#include "engine/noise/noise_swing.hpp"

namespace bandsplit {

/// The power density of a noise against Hz, for each channel. It depends on no layout, length or rate. Immutable.
///
/// The stored form is: the version, 1; the number of channels; then for each channel the number of its steps, and for
/// each step its upper end in Hz and its density in dBFS per Hz. The first step starts at 0 Hz and the last one's
/// density holds above it. In version 2 each channel's steps are followed by its NoiseSwing: for each zone its spread,
/// and then its correlation with each zone before it.
class NoiseProfile {
public:
    static constexpr float kVersion = 1;
    static constexpr float kVersionWithSwing = 2;

    /// From the list that numbers() gave. Throws std::invalid_argument with the reason.
    explicit NoiseProfile(std::span<const float> numbers);
    /// 0 dBFS in every Hz.
    static NoiseProfile white();
    /// That of a channel with no sound.
    static NoiseProfile silent();
    /// All the channels of these, which are of version 2, in one.
    static NoiseProfile joined(std::span<const NoiseProfile> parts);

    /// The whole profile as a flat list, for presets and state.
    const std::vector<float>& numbers() const { return numbers_; }

    /// The noise's RMS level in each band, in dBFS, from the mean power of the channels.
    std::vector<float> bandLevelsDb(const BandShapes& shapes) const;
    /// The same as amplitudes squared.
    std::vector<double> bandPowers(const BandShapes& shapes) const;

    std::size_t channels() const { return channels_.size(); }
    /// The power between two frequencies; a full-scale sine has 1. Channels past the last repeat from the first.
    double power(std::size_t channel, double lowHz, double highHz) const;
    double meanPower(double lowHz, double highHz) const;
    /// That of steady noise in a profile of version 1.
    const NoiseSwing& swing(std::size_t channel) const { return swings_[channel % swings_.size()]; }

private:
    struct Step {
        double upperHz;
        double density;
    };

    std::vector<float> numbers_;
    std::vector<std::vector<Step>> channels_;
    std::vector<NoiseSwing> swings_;
};

/// Measures a profile. Clicks and gaps in the noise are left out. Not for the audio thread.
class NoiseLearner {
public:
    NoiseLearner(double rateHz, std::size_t channels);
    ~NoiseLearner();

    /// One equally long vector for each channel.
    void hear(std::span<const std::vector<float>> channels);
    /// What it hears next does not follow on from what it has heard.
    void interrupt();
    /// Throws std::invalid_argument with the reason if it heard too little, or silence.
    std::shared_ptr<const NoiseProfile> profile() const;
    /// The same, for a caller that makes do with less than half a second.
    std::shared_ptr<const NoiseProfile> profile(double shortestSeconds) const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace bandsplit
