#include "engine/analysis/live_meters.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "engine/analysis/band_levels.hpp"
#include "engine/analysis/live_spectrum.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/dsp/denormals.hpp"

namespace bandsplit {
namespace {

using TappedChannels = std::vector<std::vector<float>>;

constexpr double kLeastPeakSeconds = 0.05;
constexpr double kGapFadeSeconds = 0.01;

class PeakLevels {
public:
    explicit PeakLevels(const StreamFormat& format)
        : window_(static_cast<std::size_t>(kLeastPeakSeconds * format.rateHz)),
          recent_(format.channels, History(window_)),
          peaks_(format.channels) {}

    void push(const TappedChannels& channels) {
        for (std::size_t c = 0; c < peaks_.size(); ++c) {
            peaks_[c] = std::max(peaks_[c], peakOf(channels[c]));
            recent_[c].push(channels[c]);
        }
    }

    std::vector<float> takePowers() {
        std::vector<float> powers(peaks_.size());
        for (std::size_t c = 0; c < peaks_.size(); ++c) {
            const float peak = std::max(std::exchange(peaks_[c], 0), peakOf(recent_[c].latest(window_)));
            powers[c] = peak * peak;
        }
        return powers;
    }

private:
    static float peakOf(std::span<const float> samples) {
        float peak = 0;
        for (const float sample : samples) peak = std::max(peak, std::abs(sample));
        return peak;
    }

    std::size_t window_;
    std::vector<History> recent_;
    std::vector<float> peaks_;
};

/// Holds audio back by the length of a fade, so that it can still fade out when the next piece shows a gap.
class GapFader {
public:
    explicit GapFader(const StreamFormat& format)
        : length_(static_cast<std::size_t>(kGapFadeSeconds * format.rateHz)),
          held_(format.channels, std::vector<float>(length_)),
          ready_(format.channels) {}

    const TappedChannels& pass(const TappedChannels& channels, bool afterGap) {
        if (afterGap) fadedIn_ = 0;
        const std::size_t count = channels.front().size();
        const std::size_t fading = std::min(count, length_ - fadedIn_);
        for (std::size_t c = 0; c < held_.size(); ++c) {
            std::vector<float>& ready = ready_[c];
            ready = held_[c];
            for (std::size_t i = 0; afterGap && i < length_; ++i) ready[i] *= 1 - rise(i);
            ready.insert(ready.end(), channels[c].begin(), channels[c].end());
            for (std::size_t i = 0; i < fading; ++i) ready[length_ + i] *= rise(fadedIn_ + i);
            std::copy_n(&ready[count], length_, held_[c].begin());
            ready.resize(count);
        }
        fadedIn_ += fading;
        return ready_;
    }

private:
    float rise(std::size_t i) const {
        return static_cast<float>(0.5 - 0.5 * std::cos(kPi * static_cast<double>(i) / static_cast<double>(length_)));
    }

    std::size_t length_;
    std::size_t fadedIn_ = 0;
    TappedChannels held_;
    TappedChannels ready_;
};

template <typename Levels>
struct BehindFader {
    GapFader fader;
    Levels levels;

    void push(const TappedChannels& channels, bool afterGap) { levels.push(fader.pass(channels, afterGap)); }
};

}  // namespace

struct LiveMeters::Parts {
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
        if (meter != Meter::bands) return kLeastPeakSeconds;
        return static_cast<double>(BandLevels::windowSamplesFor(bank)) / format.rateHz + 2 * kGapFadeSeconds;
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

LiveMeters::LiveMeters(const Settings& settings, const StreamFormat& format) : parts_(std::make_unique<Parts>()) {
    configure(settings, format);
}

LiveMeters::~LiveMeters() = default;

void LiveMeters::configure(const Settings& settings, const StreamFormat& format) {
    Parts& p = *parts_;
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
    if (std::exchange(parts_->progressOf(meter).active, active) != active) parts_->restart(meter);
}

bool LiveMeters::isAnyActive() const { return std::ranges::any_of(parts_->progress, &Parts::Progress::active); }

void LiveMeters::hear(const TappedAudio& audio) {
    Parts& p = *parts_;
    const FlushDenormals flush;
    if (audio.input.size() != p.format.channels) return;
    if (p.inputPeaks) p.inputPeaks->push(audio.input);
    if (p.outputPeaks) p.outputPeaks->push(audio.output);
    if (p.bands) p.bands->push(audio.input, audio.afterGap);
    if (p.spectrum) p.spectrum->push(p.source == AnalysisSource::input ? audio.input : audio.output, audio.afterGap);
    for (Parts::Progress& progress : p.progress) progress.heard += progress.active ? audio.frames() : 0;
}

bool LiveMeters::isWarm(Meter meter) const {
    return static_cast<double>(parts_->progressOf(meter).heard) >= parts_->warmUpSeconds(meter) * parts_->format.rateHz;
}

std::vector<float> LiveMeters::read(Meter meter) {
    const FlushDenormals flush;
    std::vector<float> levels = parts_->powers(meter);
    for (float& level : levels) level = std::max(kLiveFloorDb, static_cast<float>(powerToDb(level)));
    return levels;
}

std::vector<float> spectrumFrequenciesHz(AnalysisMethod method, double rateHz) {
    const std::vector<double> frequenciesHz = LiveSpectrum::frequenciesHz(method, rateHz);
    return {frequenciesHz.begin(), frequenciesHz.end()};
}

}  // namespace bandsplit
