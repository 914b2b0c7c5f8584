#include "clients/cli/files/progress.hpp"
#include "clients/cli/split/band_files.hpp"
#include "clients/cli/split/commands.hpp"
#include "engine/dsp/denormals.hpp"

namespace bandsplit {
namespace {

struct MergeFlags {
    std::string folder;
    std::string output;
    OutputFlags outputFlags;
};

void runMerge(const MergeFlags& flags) {
    const Manifest manifest = readManifest(flags.folder);
    std::vector<AudioReader> readers = openBandFiles(flags.folder, manifest);
    const AudioFormat& format = manifest.source;
    if (manifest.speakersAreLost) printWarning("the speakers in the manifest make no sense, so the output names none");
    AudioWriter writer(flags.output, format, flags.outputFlags);

    const auto merger = Merger::create(manifest.plan, format.channels);
    const auto [hop, latency] = merger->timing();
    const BandBlocks bands(manifest, hop);
    const AudioBlock output(format.channels, hop);
    const auto frames = static_cast<std::int64_t>(format.frames);
    const FlushDenormals flushing;
    {
        Progress progress("merge", format.frames + latency);
        for (auto start = -static_cast<std::int64_t>(latency + manifest.plan.tail()); start < frames; start += hop) {
            for (std::size_t band = 0; band < readers.size(); ++band) readFinite(readers[band], bands[band]);
            merger->step(bands.channels(), output.channels());
            writeWithin(writer, output, start, frames);
            progress.advance(hop);
        }
    }
    writer.commit();
}

}  // namespace

Command mergeCommand() {
    auto flags = std::make_shared<MergeFlags>();
    return {
        "merge", "Join the band files from split into one file again",
        flags->outputFlags.addedTo({{"DIR", &flags->folder, "The folder with the bands and their manifest"},
                                    {"OUT", &flags->output, "The audio file to write, or - for the standard output"}}),
        [flags] { runMerge(*flags); }};
}

}  // namespace bandsplit
