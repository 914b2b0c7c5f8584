#pragma once

#include <string>
#include <vector>

#include "clients/cli/files/audio_format.hpp"

// The metadata blocks of a FLAC file. BWF, iXML, markers and loops go as RIFF chunks in application blocks named
// "riff".
namespace bandsplit {

struct FlacBlock {
    int type;
    std::string bytes;
};

/// Sets the metadata and the speakers of a format that has its rate and channels.
void readFlacBlocks(const std::vector<FlacBlock>& blocks, AudioFormat& format);

/// All but STREAMINFO.
std::vector<FlacBlock> flacBlocksOf(const AudioFormat& format);

}  // namespace bandsplit
