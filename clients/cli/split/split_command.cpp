#include <algorithm>
#include <bit>
#include <cstdio>

#include <utility>
#include "clients/cli/channel_responses.hpp"
#include "clients/cli/files/progress.hpp"
#include "clients/cli/resolution_warning.hpp"
#include "clients/cli/settings_flags.hpp"
#include "clients/cli/split/band_files.hpp"
#include "clients/cli/split/commands.hpp"
#include "clients/cli/split/scripted_settings.hpp"
#include "engine/dsp/denormals.hpp"
#include "engine/dsp/history.hpp"
#include "protocol/presets/startup.hpp"

namespace bandsplit {
namespace {

struct SplitFlags {
    std::string input;
    std::string folder;
    std::string method = "fft";
    std::string frame;
    std::optional<int> fftSize;
    bool complexSignal = false;
    SettingsFlags settings;
    std::string script;
    bool noClobber = false;
};

/// With mute, solo and the master section. As on the daemon's splits, bypass changes nothing.
std::vector<float> splitGains(const Settings& settings) {
    std::vector<float> gains = bandGains(settings);
    for (float& gain : gains) gain *= settings.masterMute ? 0 : linearGain(settings.masterGainDb);
    return gains;
}

SplitPlan firstSplitPlan(const SplitFlags& flags, const BankSpec& spec) {
    const auto indexIn = [](const auto& names, const std::string& name) {
        return std::ranges::find(names, name) - names.begin();
    };
    const auto method = static_cast<SplitMethod>(indexIn(kSplitMethodNames, flags.method));
    // With fixed filters at the full rate every window gives the same result, and rectangles take half the work.
    const bool plain =
        method == SplitMethod::critical || (method == SplitMethod::fft && flags.script.empty() && !flags.complexSignal);
    const FrameShape usual = plain ? FrameShape::rectangle : FrameShape::hann;
    const FrameShape frame =
        flags.frame.empty() ? usual : static_cast<FrameShape>(indexIn(kFrameShapeNames, flags.frame));
    if (flags.fftSize && (method == SplitMethod::fir || method == SplitMethod::resonator)) {
        std::fprintf(stderr, "bandsplit: warning: the %s method has no FFT, so --fft-size is ignored\n",
                     flags.method.c_str());
    }
    return planSplit(spec, method, frame, flags.fftSize ? std::max(*flags.fftSize, 1) : 0, flags.complexSignal);
}

struct SplitSurvey {
    SplitPlan plan;
    bool allGainsAreOne = true;
};

/// Goes through the whole script ahead, as each band's rate must fit its widest extent.
SplitSurvey surveySplit(const SplitFlags& flags, ScriptedSettings timeline, const AudioFormat& format) {
    SplitSurvey survey{firstSplitPlan(flags, bankSpec(*timeline.at(0), format.rateHz))};
    const auto splitter = Splitter::create(survey.plan, 0);
    const auto last = static_cast<Frame>(flags.script.empty() ? 0 : format.frames);
    bool gated = false;
    bool hasRig = false;
    bool isShaped = false;
    std::shared_ptr<const Settings> settings;
    for (Frame point = splitter->tuningPoint();; point += static_cast<Frame>(splitter->timing().hop)) {
        if (const auto now = timeline.at(std::clamp<Frame>(point, 0, last)); now != std::exchange(settings, now)) {
            widenPlan(survey.plan, bankSpec(*settings, format.rateHz));
            survey.allGainsAreOne &= std::ranges::all_of(splitGains(*settings), [](float gain) { return gain == 1; });
            gated |= settings->gate.enable;
            isShaped |= settings->compressor.enable || isMoreThanBands(*settings);
            hasRig |= settings->rig != RigSettings{.keepsRanges = settings->rig.keepsRanges};
        }
        if (point >= last) break;
    }
    if (gated) printWarning("split does not run the gate; render --splits does");
    if (isShaped)
        printWarning(
            "split has flat bands in linear phase, and leaves out filters, curves, channel gains and the compressor; "
            "render has them");
    if (hasRig) printWarning("split leaves out the crossover, the trims and the limiter; render --splits has them");
    return survey;
}

std::vector<std::string> bandFileNames(std::size_t bands) {
    const std::size_t digits = std::max<std::size_t>(2, std::to_string(bands).size());
    std::vector<std::string> names;
    for (std::size_t band = 1; band <= bands; ++band) {
        const std::string number = std::to_string(band);
        names.push_back("band-" + std::string(digits - number.size(), '0') + number + ".wav");
    }
    return names;
}

/// Adds the rounding errors of full-rate bands to the last one, so that even 24-bit audio merges back bit for bit.
class RemainderKeeper {
public:
    RemainderKeeper(std::size_t channels, StepTiming timing)
        : latency_(timing.latency), inputs_(channels, History(timing.hop + timing.latency)) {}

    void correct(const AudioBlock& input, std::span<const Channels> bands) {
        for (std::size_t c = 0; c < inputs_.size(); ++c) {
            inputs_[c].push({input[c], input.frames()});
            const std::span<const float> delayed = inputs_[c].latest(input.frames(), latency_);
            std::vector<double> left(delayed.begin(), delayed.end());
            for (const Channels& band : bands.first(bands.size() - 1)) {
                for (std::size_t i = 0; i < left.size(); ++i) left[i] -= band[c][i];
            }
            std::ranges::copy(left, bands.back()[c]);
        }
    }

private:
    std::size_t latency_;
    std::vector<History> inputs_;
};

/// FNV-1a. The same input and flags give the same files.
class SplitFingerprint {
public:
    void add(std::span<const float> values) {
        for (const float value : values) hash_ = (hash_ ^ std::bit_cast<std::uint32_t>(value)) * 0x100000001B3;
    }
    /// Always of one length, so that the last can take the place of the first in a file's header.
    std::string text() const { return std::to_string((hash_ >> 24U) + 1000000000000); }

private:
    std::uint64_t hash_ = 0xCBF29CE484222325;
};

/// Fills the files, and completes the manifest with what is known only at the end.
void streamBands(AudioReader& reader, ScriptedSettings timeline, bool lossless, Manifest& manifest,
                 BandFolderWriter& writers) {
    const SplitPlan& plan = manifest.plan;
    const auto splitter = Splitter::create(plan, manifest.source.channels);
    const auto hop = static_cast<Frame>(splitter->timing().hop);
    const auto skipped = static_cast<Frame>(splitter->timing().latency - plan.tail());
    const auto lastPoint = static_cast<Frame>(manifest.source.frames);
    ResolutionWarning resolution(reader.name(), manifest.source.rateHz);
    resolution.leaveOutFilters();
    const AudioBlock input(manifest.source.channels, hop);
    const BandBlocks bands(manifest, hop);
    RemainderKeeper remainder(manifest.source.channels, splitter->timing());
    SplitFingerprint fingerprint;
    Progress progress("split", manifest.source.frames);
    const FlushDenormals flushing;

    std::shared_ptr<const Settings> settings;
    for (Frame start = 0, complete = 0; complete == 0; start += hop) {
        const bool ended = readFinite(reader, input) < input.frames();
        const auto now = timeline.at(std::clamp<Frame>(start + splitter->tuningPoint(), 0, lastPoint));
        if (now != std::exchange(settings, now))
            splitter->tune(bankSpec(*now, manifest.source.rateHz), splitGains(*now));
        if (plan.method != SplitMethod::critical) resolution.check(now, start);
        splitter->step(input.channels(), bands.channels());
        if (lossless) remainder.correct(input, bands.channels());

        complete = ended;
        for (std::size_t b = 0; b < plan.streams.size(); ++b) {
            const Frame first =
                (start - skipped) * static_cast<Frame>(plan.streams[b].size) / static_cast<Frame>(plan.fftSize);
            const auto end = static_cast<Frame>(plan.streamFrames(plan.streams[b], reader.position()));
            writeWithin(writers[b], bands[b], first, end);
            if (first + static_cast<Frame>(bands[b].frames()) < end) complete = 0;
            fingerprint.add({bands[b][0], std::min<std::size_t>(bands[b].frames(), 64)});
        }
        for (const float* samples : input.channels()) fingerprint.add({samples, input.frames()});
        progress.advance(hop);
    }
    manifest.source.frames = reader.position();
    manifest.source.metadata = reader.metadata();
    manifest.id = fingerprint.text();
}

void runSplit(const SplitFlags& flags) {
    if (flags.folder == "-") throw UsageError("split writes a folder, so DIR cannot be -");
    // A script is gone through ahead of the audio, up to its end.
    AudioReader reader(flags.input, flags.script.empty() ? AudioReader::Length::estimated : AudioReader::Length::exact);
    const AudioFormat& format = reader.format();
    if (format.channels > kMaxSplitChannels) throw std::runtime_error(reader.name() + " has more than 512 channels");
    if (flags.complexSignal && format.channels % 2 != 0) {
        throw std::runtime_error("--complex needs two channels for I and Q, but " + reader.name() + " has " +
                                 std::to_string(format.channels));
    }

    // The channels are left out, as the daemon's limits on cost do not apply.
    const StreamFormat stream{checkRate(format.rateHz), 1, 0};
    const PresetLibrary& presets = offlinePresets();
    const Settings settings = flags.settings.settings(stream);
    const std::optional<Script> script = scriptOfFlag(flags.script);

    const SplitSurvey survey = surveySplit(flags, {settings, script, stream, presets}, format);
    Manifest manifest{format, survey.plan, bandFileNames(survey.plan.streams.size()), SplitFingerprint().text()};
    BandFolderWriter writers(flags.folder, manifest, flags.input, flags.noClobber);
    streamBands(reader, {settings, script, stream, presets}, survey.allGainsAreOne && !survey.plan.isDownsampled(),
                manifest, writers);
    writers.commit(manifest);
}

}  // namespace

Command splitCommand() {
    auto flags = std::make_shared<SplitFlags>();
    return {"split", "Write each band of an audio file to a file of its own",
            flags->settings.addedTo({{"IN", &flags->input, "The audio file to split, or - for the standard input"},
                                     {"DIR", &flags->folder, "The folder for the bands and their manifest"},
                                     {"--method",
                                      &flags->method,
                                      "multirate and critical give each band a lower rate",
                                      {kSplitMethodNames.begin(), kSplitMethodNames.end()}},
                                     {"--script", &flags->script, "A file of timed lines that move edges and gains"},
                                     {"--fft-size", &flags->fftSize, "A power of two; by default about twice the taps"},
                                     {"--frame",
                                      &flags->frame,
                                      "The window of each frame, which fades from one partition to the next",
                                      {kFrameShapeNames.begin(), kFrameShapeNames.end()}},
                                     {"--complex", &flags->complexSignal, "Take each two channels as I and Q"},
                                     {"--no-clobber", &flags->noClobber, "Refuse to replace a file"}}),
            [flags] { runSplit(*flags); }};
}

}  // namespace bandsplit
