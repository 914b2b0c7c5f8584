#pragma once

#include <ogg/ogg.h>

#include <memory>
#include <vector>

#include "clients/cli/files/audio_format.hpp"

namespace bandsplit {

/// Decodes the packets of one link of an Ogg file.
class OggCodec {
public:
    OggCodec() = default;
    virtual ~OggCodec() = default;
    OggCodec(const OggCodec&) = delete;
    OggCodec& operator=(const OggCodec&) = delete;

    /// Takes a header, or appends a packet's interleaved samples in the order of `format.speakers`. False if it is bad.
    virtual bool decode(ogg_packet packet, std::vector<float>& samples) = 0;

    /// Whether all headers have come, and with them these values.
    bool isReady = false;
    AudioFormat format;
    /// What the decoder gives before the audio begins. It counts in the pages' positions.
    std::int64_t leadInFrames = 0;
    int granulesPerFrame = 1;
};

/// Null unless the packet begins Vorbis or Opus. Opus is decoded at `opusRateHz`, or if that is 0 at the lowest of its
/// rates that holds the rate which it was made from.
std::unique_ptr<OggCodec> makeOggCodec(const ogg_packet& first, int opusRateHz);

}  // namespace bandsplit
