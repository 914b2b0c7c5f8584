#include "engine/analysis/live_meters.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "engine/analysis/band_levels.hpp"
#include "engine/analysis/gap_fader.hpp"
#include "engine/analysis/live_spectrum.hpp"
#include "engine/analysis/peak_levels.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/dsp/denormals.hpp"

namespace bandsplit {

struct LiveMeters::State {
    template <typename Levels>
    struct BehindFader {
        GapFader fader;
        Levels levels;

        void push(std::span<const std::vector<float>> channels, bool afterGap) {
            levels.push(fader.pass(channels, afterGap));
        }
    };

    struct Progress {
        bool active = false;
        std::size_t heard = 0;
    };

    Progress& progressOf(Meter meter) { return progress[static_cast<std::size_t>(meter)]; }
    std::optional<PeakLevels>& peaksOf(Meter meter) { return meter == Meter::input ? inputPeaks : outputPeaks; }

    /// Drops what the meter has heard, and builds it again if it is active.
    void restart(Meter meter) {
        progressOf(meter).heard = 0;
        const bool active = progressOf(meter).active;
        if (meter == Meter::bands) {
            bands.reset();
            const std::size_t window = BandLevels::windowSamplesFor(bank);
            if (active) bands = {GapFader(format), BandLevels(window, format.rateHz, format.channels)};
        } else if (meter == Meter::spectrum) {
            spectrum.reset();
            if (active) spectrum = {GapFader(format), LiveSpectrum(method, format.rateHz, format.channels)};
        } else {
            peaksOf(meter).reset();
            if (active) peaksOf(meter).emplace(format);
        }
    }

    double warmUpSeconds(Meter meter) const {
        if (meter == Meter::spectrum) return LiveSpectrum::settlingSeconds(method);
        if (meter != Meter::bands) return PeakLevels::kLeastSeconds;
        return static_cast<double>(BandLevels::windowSamplesFor(bank)) / format.rateHz + 2 * GapFader::kFadeSeconds;
    }

    std::vector<float> powers(Meter meter) {
        if (meter == Meter::bands) return bands ? bands->levels.powers(bank) : std::vector<float>(bank.layout.bands());
        if (meter != Meter::spectrum) {
            return peaksOf(meter) ? peaksOf(meter)->takePowers() : std::vector<float>(format.channels);
        }
        if (spectrum) return spectrum->levels.powers();
        return std::vector<float>(LiveSpectrum::frequenciesHz(method, format.rateHz).size());
    }

    StreamFormat format;
    BankSpec bank;
    AnalysisMethod method = AnalysisMethod::cqt;
    AnalysisSource source = AnalysisSource::output;
    std::array<Progress, 4> progress;
    std::optional<PeakLevels> inputPeaks;
    std::optional<PeakLevels> outputPeaks;
    std::optional<BehindFader<BandLevels>> bands;
    std::optional<BehindFader<LiveSpectrum>> spectrum;
};

LiveMeters::LiveMeters(const Settings& settings, const StreamFormat& format) : state_(std::make_unique<State>()) {
    configure(settings, format);
}

LiveMeters::~LiveMeters() = default;

void LiveMeters::configure(const Settings& settings, const StreamFormat& format) {
    State& p = *state_;
    const bool newFormat = std::exchange(p.format, format) != format;
    const bool newMethod = std::exchange(p.method, settings.analysisMethod) != settings.analysisMethod;
    const bool newSource = std::exchange(p.source, settings.analysisSource) != settings.analysisSource;
    p.bank = bankSpec(settings, format.rateHz);
    const bool newWindow = p.bands && p.bands->levels.windowSamples() != BandLevels::windowSamplesFor(p.bank);
    if (newFormat) p.restart(Meter::input);
    if (newFormat) p.restart(Meter::output);
    if (newFormat || newWindow) p.restart(Meter::bands);
    if (newFormat || newMethod || newSource) p.restart(Meter::spectrum);
}

void LiveMeters::setActive(Meter meter, bool active) {
    if (std::exchange(state_->progressOf(meter).active, active) != active) state_->restart(meter);
}

bool LiveMeters::isAnyActive() const { return std::ranges::any_of(state_->progress, &State::Progress::active); }

void LiveMeters::hear(const TappedAudio& audio) {
    State& p = *state_;
    const FlushDenormals flush;
    if (audio.input.size() != p.format.channels) return;
    if (p.inputPeaks) p.inputPeaks->push(audio.input);
    if (p.outputPeaks) p.outputPeaks->push(audio.output);
    if (p.bands) p.bands->push(audio.input, audio.afterGap);
    if (p.spectrum) p.spectrum->push(p.source == AnalysisSource::input ? audio.input : audio.output, audio.afterGap);
    for (State::Progress& progress : p.progress) progress.heard += progress.active ? audio.frames() : 0;
}

bool LiveMeters::isWarm(Meter meter) const {
    return static_cast<double>(state_->progressOf(meter).heard) >= state_->warmUpSeconds(meter) * state_->format.rateHz;
}

std::vector<float> LiveMeters::read(Meter meter) {
    const FlushDenormals flush;
    std::vector<float> levels = state_->powers(meter);
    for (float& level : levels) level = std::max(kLiveFloorDb, static_cast<float>(powerToDb(level)));
    return levels;
}

std::vector<float> spectrumFrequenciesHz(AnalysisMethod method, double rateHz) {
    const std::vector<double> frequenciesHz = LiveSpectrum::frequenciesHz(method, rateHz);
    return {frequenciesHz.begin(), frequenciesHz.end()};
}

}  // namespace bandsplit
