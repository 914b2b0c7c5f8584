#include <FLAC/stream_decoder.h>

#include <cmath>
#include <cstdlib>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/callback_failure.hpp"
#include "clients/cli/files/metadata/flac_blocks.hpp"
#include "clients/cli/files/read/decoder.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kStreamInfoBytes = 34;

/// The metadata blocks are read here. libFLAC is shown only the stream's description, without its length, and the
/// frames.
class FlacDecoder : public AudioDecoder {
public:
    explicit FlacDecoder(ByteSource& source) : source_(source) {
        readBlocks();
        FLAC__stream_decoder_set_md5_checking(decoder_.get(), 1);
        FLAC__stream_decoder_init_stream(decoder_.get(), onRead, nullptr, onTell, nullptr, nullptr, onFrame, nullptr,
                                         onError, this);
    }

    std::span<const float> next() override {
        samples_.clear();
        while (samples_.empty()) {
            const bool going = FLAC__stream_decoder_process_single(decoder_.get()) != 0;
            failure_.rethrow();
            if (!samples_.empty()) break;
            if (!going || FLAC__stream_decoder_get_state(decoder_.get()) == FLAC__STREAM_DECODER_END_OF_STREAM) {
                checkEnd();
                return {};
            }
        }
        if (lostSync_) source_.failDamaged("it breaks off at " + secondsText());
        decodedFrames_ += samples_.size() / format.channels;
        FLAC__stream_decoder_get_decode_position(decoder_.get(), &bytesDecoded_);
        return samples_;
    }

private:
    void readBlocks() {
        source_.take(4);
        std::vector<FlacBlock> blocks;
        for (bool last = false; !last;) {
            const std::string header(source_.take(4));
            const std::string_view body = source_.take(bigAt(header, 1, 3));
            if (header.size() < 4 || body.size() < bigAt(header, 1, 3))
                source_.failDamaged("it ends inside its header");
            blocks.push_back({static_cast<int>(bigAt(header, 0, 1) & 127U), std::string(body)});
            last = bigAt(header, 0, 1) >= 128;
        }
        std::string info = blocks.front().bytes;
        if (blocks.front().type != 0 || info.size() != kStreamInfoBytes) source_.failDamaged("it has no STREAMINFO");
        const std::uint64_t fields = bigAt(info, 10, 8);
        format.container = Container::flac;
        format.rateHz = static_cast<int>(fields >> 44U);
        format.channels = (fields >> 41U & 7U) + 1;
        format.flacBits = static_cast<int>(fields >> 36U & 31U) + 1;
        format.sampleFormat = integerFormatName(format.flacBits);
        declaredFrames_ = format.frames = fields & 0xFFFFFFFFFU;
        hasChecksum_ = !isAllZero(sliceOf(info, 18));
        checkRateAndChannels(source_, format);
        readFlacBlocks(blocks, format);
        head_ = "fLaC\x80" + bigBytes(kStreamInfoBytes, 3) + info.replace(10, 8, bigBytes(fields - declaredFrames_, 8));
        bytesDecoded_ = head_.size();
    }

    void checkEnd() {
        const bool checksumFits = FLAC__stream_decoder_finish(decoder_.get()) != 0;
        // What is left over may be a tag or padding, but not the start of a frame.
        const std::string_view left = sliceOf(
            lastBytes_, lastBytes_.size() - std::min<std::uint64_t>(lastBytes_.size(), bytesGiven_ - bytesDecoded_));
        const bool endsCleanly = isAllZero(left) || left.starts_with("TAG") || left.starts_with("APETAGEX");
        const bool provedWhole = hasChecksum_ && checksumFits;
        if (!provedWhole && (decodedFrames_ < declaredFrames_ || (decodedFrames_ > declaredFrames_ && !endsCleanly))) {
            source_.failDamaged("it breaks off at " + secondsText());
        }
        if (!checksumFits) source_.failDamaged("its audio does not have the checksum in its header");
        if (declaredFrames_ != 0 && decodedFrames_ != declaredFrames_) {
            source_.warn("its header gives " + std::to_string(declaredFrames_) + " frames, but there are " +
                         std::to_string(decodedFrames_) + ". It is read to its end");
        }
    }

    std::string secondsText() const { return std::to_string(decodedFrames_ / format.rateHz) + " s"; }

    std::size_t give(FLAC__byte* bytes, std::size_t room) {
        constexpr std::size_t kRememberedBytes = 65536;
        const std::size_t count = bytesGiven_ < head_.size()
                                      ? head_.copy(reinterpret_cast<char*>(bytes), room, bytesGiven_)
                                      : source_.read(bytes, room);
        if (lastBytes_.size() > 2 * kRememberedBytes) lastBytes_.erase(0, kRememberedBytes);
        lastBytes_.append(reinterpret_cast<const char*>(bytes), count);
        bytesGiven_ += count;
        return count;
    }

    void takeFrame(const FLAC__FrameHeader& header, const FLAC__int32* const* channels) {
        if (header.channels != format.channels || static_cast<int>(header.sample_rate) != format.rateHz) {
            source_.failUnsupported("its rate or its channels change at " + secondsText());
        }
        const float scale = std::ldexp(1.0F, 1 - static_cast<int>(header.bits_per_sample));
        samples_.resize(header.blocksize * format.channels);
        for (std::size_t c = 0; c < format.channels; ++c) {
            for (std::size_t i = 0; i < header.blocksize; ++i) {
                samples_[i * format.channels + c] = static_cast<float>(channels[c][i]) * scale;
            }
        }
    }

    static FLAC__StreamDecoderReadStatus onRead(const FLAC__StreamDecoder*, FLAC__byte* bytes, size_t* count,
                                                void* user) {
        auto& self = *static_cast<FlacDecoder*>(user);
        return self.failure_.guard(FLAC__STREAM_DECODER_READ_STATUS_ABORT, [&] {
            *count = self.give(bytes, *count);
            return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                              : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
        });
    }

    static FLAC__StreamDecoderTellStatus onTell(const FLAC__StreamDecoder*, FLAC__uint64* position, void* user) {
        *position = static_cast<FlacDecoder*>(user)->bytesGiven_;
        return FLAC__STREAM_DECODER_TELL_STATUS_OK;
    }

    static FLAC__StreamDecoderWriteStatus onFrame(const FLAC__StreamDecoder*, const FLAC__Frame* frame,
                                                  const FLAC__int32* const* channels, void* user) {
        auto& self = *static_cast<FlacDecoder*>(user);
        return self.failure_.guard(FLAC__STREAM_DECODER_WRITE_STATUS_ABORT, [&] {
            self.takeFrame(frame->header, channels);
            return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
        });
    }

    static void onError(const FLAC__StreamDecoder*, FLAC__StreamDecoderErrorStatus, void* user) {
        static_cast<FlacDecoder*>(user)->lostSync_ = true;
    }

    ByteSource& source_;
    std::unique_ptr<FLAC__StreamDecoder, void (*)(FLAC__StreamDecoder*)> decoder_{FLAC__stream_decoder_new(),
                                                                                  FLAC__stream_decoder_delete};
    CallbackFailure failure_;
    std::string head_;
    std::string lastBytes_;
    FLAC__uint64 bytesGiven_ = 0;
    FLAC__uint64 bytesDecoded_ = 0;
    std::uint64_t declaredFrames_ = 0;
    std::uint64_t decodedFrames_ = 0;
    bool hasChecksum_ = false;
    bool lostSync_ = false;
    std::vector<float> samples_;
};

}  // namespace

std::unique_ptr<AudioDecoder> openFlacFile(ByteSource& source) {
    return source.peek(4) == "fLaC" ? std::make_unique<FlacDecoder>(source) : nullptr;
}

}  // namespace bandsplit
