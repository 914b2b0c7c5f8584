#include "clients/cli/split/band_files.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <stdexcept>

#include <utility>
#include "clients/cli/files/progress.hpp"
#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {
namespace {

namespace fs = std::filesystem;

/// As much as readWholeFile() takes.
constexpr std::size_t kMaxManifestBytes = 256U << 20U;

/// A thousand bands need more open files than the usual soft limit.
void raiseOpenFileLimit() {
    rlimit limit{};
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

std::vector<std::string> filesOfEarlierSplit(const fs::path& folder) {
    if (!fs::exists(folder / kManifestName)) return {};
    try {
        return readManifest(folder).files;
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(error.what() + std::string(". Remove it, or split into another folder"));
    }
}

void checkBandFile(const AudioReader& reader, const Manifest& manifest, std::size_t band) {
    const AudioFormat& found = reader.format();
    const AudioFormat expected = manifest.bandFormat(band);
    const auto compare = [&](std::uint64_t has, std::uint64_t needs, const char* verdict, const char* unit) {
        if (has == needs) return;
        throw std::runtime_error(reader.name() + verdict + ": it has " + std::to_string(has) + unit +
                                 " where the manifest needs " + std::to_string(needs));
    };
    compare(found.rateHz, expected.rateHz, " does not match", " Hz");
    compare(found.channels, expected.channels, " does not match", " channels");
    compare(found.frames, expected.frames, found.frames < expected.frames ? " is cut short" : " does not match",
            " frames");
    // An editor may drop the tag or write its own, and editing bands is what they are for.
    const Tags& tags = found.metadata.tags;
    const std::string tag = tags.contains("COMMENT") ? tags.at("COMMENT").front() : "";
    if (tag.starts_with("bandsplit band ") && tag != manifest.bandTag(band)) {
        throw std::runtime_error(reader.name() + " does not match: its comment tag is \"" + tag +
                                 "\" where the manifest needs \"" + manifest.bandTag(band) + '"');
    }
}

/// A band at the input's rate also gets what places it in an editor: the timecode, the markers and the speakers.
AudioFormat bandFileFormat(const Manifest& manifest, std::size_t band) {
    const AudioFormat& source = manifest.source;
    AudioFormat format = manifest.bandFormat(band);
    format.metadata.addTag("COMMENT", manifest.bandTag(band));
    if (manifest.plan.isDownsampled() || format.channels != source.channels) return format;
    // WAV would put others in its own order.
    if (std::ranges::is_sorted(source.speakers)) format.speakers = unlessPlain(source.speakers);
    format.metadata.markers = source.metadata.markers;
    for (const char* name : {"bext", "iXML"}) {
        if (const StoredChunk* chunk = source.metadata.findChunk("riff", name))
            format.metadata.chunks.push_back(*chunk);
    }
    return format;
}

}  // namespace

BandBlocks::BandBlocks(const Manifest& manifest, std::size_t hop) {
    for (const BandStream& stream : manifest.plan.streams) {
        blocks_.emplace_back(manifest.bandFormat(blocks_.size()).channels, hop * stream.size / manifest.plan.fftSize);
        channels_.push_back(blocks_.back().channels());
    }
}

void writeWithin(AudioWriter& writer, const AudioBlock& block, std::int64_t start, std::int64_t end) {
    const std::int64_t first = std::max<std::int64_t>(0, -start);
    const std::int64_t last = std::min(static_cast<std::int64_t>(block.frames()), end - start);
    if (last <= first) return;
    std::vector<const float*> channels;
    for (const float* channel : block.channels()) channels.push_back(channel + first);
    writer.write(channels, last - first);
}

std::size_t readFinite(AudioReader& reader, const AudioBlock& block) {
    static bool warned = false;
    const std::size_t frames = reader.read(block.channels(), block.frames());
    for (float* samples : block.channels()) {
        if (kernels::copyWithinLimit(samples, samples, 1000, frames) == 0 || std::exchange(warned, true)) continue;
        printWarning(reader.name() + " has samples that are NaN, infinite or beyond +60 dBFS; they count as 0");
    }
    return frames;
}

BandFolderWriter::BandFolderWriter(fs::path folder, const Manifest& manifest, const std::string& input, bool noClobber)
    : folder_(std::move(folder)), noClobber_(noClobber), staleFiles_(filesOfEarlierSplit(folder_)) {
    if (folder_.empty()) throw std::runtime_error("the name of the folder is empty");
    if (noClobber) refuseToClobber(folder_ / kManifestName);
    std::error_code error;
    for (const std::vector<std::string>& files : {manifest.files, staleFiles_}) {
        if (std::ranges::any_of(files,
                                [&](const auto& file) { return fs::equivalent(folder_ / file, input, error); })) {
            throw std::runtime_error("splitting into " + folder_.string() + " would replace " + input);
        }
    }
    std::erase_if(staleFiles_, [&](const std::string& file) { return std::ranges::count(manifest.files, file) > 0; });

    fs::path reached;
    for (const fs::path& name : folder_) {
        reached /= name;
        if (fs::create_directory(reached, error)) madeFolders_.emplace_front(reached);
        if (error) throw std::runtime_error("cannot make the folder " + reached.string() + ": " + error.message());
    }
    raiseOpenFileLimit();
    for (const std::string& file : manifest.files)
        writers_.emplace_back(folder_ / file, bandFileFormat(manifest, writers_.size()),
                              OutputFlags{.noClobber = noClobber});
}

void BandFolderWriter::commit(const Manifest& manifest) {
    PendingFile manifestFile(folder_ / kManifestName, {.noClobber = noClobber_});
    manifestFile.write(formatManifest(manifest));
    if (manifestFile.size() > kMaxManifestBytes) manifestFile.fail("the input has more than 120 MB of metadata");
    manifestFile.sync();
    for (std::size_t band = 0; band < writers_.size(); ++band) {
        writers_[band].setMetadata(bandFileFormat(manifest, band).metadata);
        writers_[band].finish();
    }
    for (AudioWriter& writer : writers_) writer.commit();
    manifestFile.commit();
    for (Leftover& folder : madeFolders_) folder.keep();
    std::error_code ignored;
    for (const std::string& file : staleFiles_) fs::remove(folder_ / file, ignored);
}

std::vector<AudioReader> openBandFiles(const fs::path& folder, const Manifest& manifest) {
    raiseOpenFileLimit();
    std::vector<AudioReader> readers;
    std::string faults;
    for (std::size_t band = 0; band < manifest.files.size(); ++band) {
        try {
            checkBandFile(readers.emplace_back(folder / manifest.files[band], AudioReader::Length::exact), manifest,
                          band);
        } catch (const std::runtime_error& error) {
            faults += (faults.empty() ? "" : "\n") + std::string(error.what());
        }
    }
    if (!faults.empty()) throw std::runtime_error(faults);
    return readers;
}

}  // namespace bandsplit
