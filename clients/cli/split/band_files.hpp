#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <optional>
#include <vector>

#include "clients/cli/files/audio_reader.hpp"
#include "clients/cli/files/audio_writer.hpp"
#include "clients/cli/split/manifest.hpp"
#include "engine/split/splitter.hpp"

namespace bandsplit {

/// One hop of every band.
class BandBlocks {
public:
    BandBlocks(const Manifest& manifest, std::size_t hop);

    std::span<const Channels> channels() const { return channels_; }
    const AudioBlock& operator[](std::size_t band) const { return blocks_[band]; }

private:
    std::vector<AudioBlock> blocks_;
    std::vector<Channels> channels_;
};

/// Writes those of the block's frames that belong in the file. The block starts at frame `start` of the file, which
/// may be negative, and the file ends at frame `end`.
void writeWithin(AudioWriter& writer, const AudioBlock& block, std::int64_t start, std::int64_t end);

/// Reads a block with 0 in place of NaN, infinity and anything beyond +60 dBFS, which would spread through the filters.
/// Warns the first time that it meets any. Returns how many frames came from the file.
std::size_t readFinite(AudioReader& reader, const AudioBlock& block);

/// The folder that `split` fills. Nothing in it changes before commit(). Errors are std::runtime_error.
class BandFolderWriter {
public:
    /// Makes the folder if need be. `input` is the file being split, which must not be replaced.
    BandFolderWriter(std::filesystem::path folder, const Manifest& manifest, const std::string& input, bool noClobber);

    AudioWriter& operator[](std::size_t band) { return writers_[band]; }
    /// Also removes those band files of an earlier split in the folder that this one does not replace.
    void commit(const Manifest& manifest);

private:
    std::filesystem::path folder_;
    bool noClobber_;
    std::vector<std::string> staleFiles_;
    std::deque<Leftover> madeFolders_;
    std::deque<AudioWriter> writers_;
};

/// Throws std::runtime_error that names each file which is missing, cut short or not the manifest's.
std::vector<AudioReader> openBandFiles(const std::filesystem::path& folder, const Manifest& manifest);

}  // namespace bandsplit
