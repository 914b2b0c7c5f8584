#pragma once

#include "clients/cli/files/audio_format.hpp"

// The tags that TagLib reads from, or writes into, a whole file. The descriptor stays the caller's.
namespace bandsplit {

Metadata readMp4Tags(int descriptor);

/// The APE and ID3v1 tags at the end of an MP3 file.
Metadata readMp3EndTags(int descriptor);

/// Into a finished Ogg or M4A file. Returns whether they can be read back.
bool writeFileTags(int descriptor, const AudioFormat& format);

}  // namespace bandsplit
