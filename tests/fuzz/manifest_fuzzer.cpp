#include <stdexcept>

#include "clients/cli/files/audio_block.hpp"
#include "clients/cli/split/manifest.hpp"
#include "engine/split/splitter.hpp"
#include "tests/fuzz/fuzz.hpp"

void bandsplit::test::fuzzOne(std::string_view bytes) {
    Manifest manifest;
    try {
        manifest = parseManifest(bytes);
    } catch (const std::invalid_argument&) {
        return;
    }
    const std::string written = formatManifest(manifest);
    require(parseManifest(written).files == manifest.files, "what is written reads back");

    const SplitPlan& plan = manifest.plan;
    if (plan.fftSize * manifest.source.channels * plan.streams.size() > 8192) return;  // only for speed
    const auto merger = Merger::create(plan, manifest.source.channels);
    const std::size_t hop = merger->timing().hop;
    std::vector<AudioBlock> blocks;
    std::vector<Channels> bands;
    for (const BandStream& stream : plan.streams) {
        blocks.emplace_back(manifest.bandFormat(blocks.size()).channels, hop * stream.size / plan.fftSize);
        bands.push_back(blocks.back().channels());
    }
    merger->step(bands, AudioBlock(manifest.source.channels, hop).channels());
}
