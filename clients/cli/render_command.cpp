#include "clients/cli/render_command.hpp"

#include <deque>
#include <filesystem>
#include <iostream>

#include "clients/cli/files/audio_writer.hpp"
#include "clients/cli/files/progress.hpp"
#include "clients/cli/settings_flags.hpp"
#include "engine/noise/noise_profile.hpp"
#include "engine/noise/thresholds.hpp"
#include "protocol/control/offline_host.hpp"
#include "protocol/presets/startup.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kFileBlockFrames = 8192;
/// With a script. A run of learning starts and ends on this grid.
constexpr std::size_t kScriptPeriod = 1024;

struct RenderFlags {
    std::string inPath;
    std::string outPath;
    SettingsFlags settings;
    std::string scriptPath;
    std::string noisePath;
    int splits = 0;
    std::optional<int> period;
    bool keepLatency = false;
    std::string sampleFormat;
};

StreamFormat streamFormatOf(const AudioReader& reader, std::size_t splits) {
    if (reader.format().channels > kMaxChannels) {
        throw std::runtime_error(reader.path() + " has " + std::to_string(reader.format().channels) +
                                 " channels; the limit is 64");
    }
    return {checkRate(reader.format().rateHz), reader.format().channels, splits};
}

std::shared_ptr<const NoiseProfile> learnNoiseFile(const std::string& path) {
    AudioReader reader(path);
    const StreamFormat format = streamFormatOf(reader, 0);
    NoiseLearner learner(format.rateHz, format.channels);
    const AudioBlock block(format.channels, kFileBlockFrames);
    std::vector<std::vector<float>> heard(format.channels);
    while (const std::size_t frames = reader.read(block.channels(), block.frames())) {
        for (std::size_t channel = 0; channel < heard.size(); ++channel)
            heard[channel].assign(block[channel], block[channel] + frames);
        learner.hear(heard);
    }
    try {
        return learner.profile();
    } catch (const std::invalid_argument& error) {
        throw std::runtime_error("--noise " + path + ": " + error.what());
    }
}

/// The preset, the noise, then each --set: so a threshold that is set by hand holds.
Settings renderSettings(const RenderFlags& flags, const StreamFormat& format) {
    Settings settings = settingsFromFlags({}, flags.settings.preset, {}, format, offlinePresets());
    if (!flags.noisePath.empty()) {
        useNoiseProfile(settings, learnNoiseFile(flags.noisePath), format.rateHz);
    }
    return settingsFromFlags(std::move(settings), "", flags.settings.setLines, format, offlinePresets());
}

/// While nothing moves, the hop changes only the latency, and a long one is quicker.
bool mayChooseHop(const RenderFlags& flags, const Settings& settings) {
    return flags.scriptPath.empty() && !flags.period && !flags.keepLatency && !settings.gate.enable &&
           settings.hop != 1;
}

std::string splitPath(const std::string& outPath, std::size_t split) {
    std::filesystem::path path(outPath);
    return path.replace_extension(".split" + std::to_string(split) + path.extension().string()).string();
}

std::vector<float*> channelsFrom(const AudioBlock& block, std::size_t frame) {
    std::vector<float*> channels;
    for (float* samples : block.channels()) channels.push_back(samples + frame);
    return channels;
}

/// Runs until the input's last sample has come out. The first `skipped` output frames are not written.
void renderStream(AudioReader& reader, OfflineHost& host, std::deque<AudioWriter>& writers, std::size_t period,
                  std::size_t skipped) {
    const StreamFormat& format = host.controller().format();
    const std::size_t blockFrames = divideRoundingUp(kFileBlockFrames, period) * period;
    const AudioBlock input(format.channels, blockFrames);
    const AudioBlock output(format.outputs(), blockFrames);
    Progress progress("render", reader.format().frames);
    for (std::uint64_t done = 0; done < reader.position() + host.latency(); done += blockFrames) {
        progress.advance(reader.read(input.channels(), blockFrames));
        const auto end =
            static_cast<std::size_t>(std::min<std::uint64_t>(blockFrames, reader.position() + host.latency() - done));
        for (std::size_t at = 0; at < end; at += period)
            host.process(channelsFrom(input, at).data(), channelsFrom(output, at).data(), period);

        const auto start =
            static_cast<std::size_t>(std::min<std::uint64_t>(end, skipped - std::min<std::uint64_t>(skipped, done)));
        const std::vector<float*> written = channelsFrom(output, start);
        for (std::size_t index = 0; index < writers.size(); ++index) {
            writers[index].write(std::span(written).subspan(index * format.channels, format.channels), end - start);
        }
    }
}

void runRender(const RenderFlags& flags) {
    if (flags.splits < 0 || flags.splits > static_cast<int>(kMaxSplits))
        throw std::runtime_error("--splits is from 0 to 32");
    if (flags.period && (*flags.period < 1 || *flags.period > 32768))
        throw std::runtime_error("--period is from 1 to 32768");
    AudioReader reader(flags.inPath);
    const StreamFormat format = streamFormatOf(reader, static_cast<std::size_t>(flags.splits));
    Settings settings = renderSettings(flags, format);
    if (mayChooseHop(flags, settings)) settings.hop = settings.taps > 16383 ? 8192 : 2048;
    std::optional<Script> script;
    if (!flags.scriptPath.empty()) script = readScriptFile(flags.scriptPath);
    const std::size_t period = flags.period.value_or(script ? kScriptPeriod : kFileBlockFrames);
    OfflineHost host(std::move(settings), format, offlinePresets(), std::move(script));

    std::deque<AudioWriter> writers;
    for (std::size_t split = 0; split <= format.splits; ++split) {
        writers.emplace_back(split == 0 ? flags.outPath : splitPath(flags.outPath, split), reader.format(),
                             flags.sampleFormat);
    }
    renderStream(reader, host, writers, period, flags.keepLatency ? 0 : host.latency());
    for (AudioWriter& writer : writers) writer.finish();
    for (AudioWriter& writer : writers) writer.commit();
    if (const std::uint64_t bad = host.engine().badSamples()) {
        std::cerr << "bandsplit: warning: " << bad
                  << " input samples were NaN, infinite or above +60 dBFS, and were taken as 0\n";
    }
}

}  // namespace

Command renderCommand() {
    auto flags = std::make_shared<RenderFlags>();
    return {"render", "Process an audio file",
            flags->settings.addedTo({
                {"IN", &flags->inPath, "The audio file to read"},
                {"OUT", &flags->outPath, "The audio file to write; its extension picks the container"},
                {"--script", &flags->scriptPath, "A script of timed changes"},
                {"--noise", &flags->noisePath, "A recording of the noise alone, to learn the profile from"},
                {"--splits", &flags->splits, "Also write this many band outputs, as OUT-stem.splitS.ext"},
                {"--period", &flags->period, "Run the real-time path in blocks of this many frames"},
                {"--keep-latency", &flags->keepLatency, "Leave the output delayed, and longer by the latency"},
                {"--format", &flags->sampleFormat, "The sample format, if not the input's", sampleFormatNames()},
            }),
            [flags] { runRender(*flags); }};
}

}  // namespace bandsplit
