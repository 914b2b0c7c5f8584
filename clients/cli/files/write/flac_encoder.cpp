#include <FLAC/stream_encoder.h>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/callback_failure.hpp"
#include "clients/cli/files/metadata/flac_blocks.hpp"
#include "clients/cli/files/write/encoder.hpp"

namespace bandsplit {
namespace {

/// libFLAC makes the frames. The header is made here, so that it can change until the end.
class FlacEncoder : public AudioEncoder {
public:
    FlacEncoder(PendingFile& file, AudioFormat format)
        : file_(file),
          format_(std::move(format)),
          bits_(format_.flacBits != 0 ? format_.flacBits : integerBits(format_.sampleFormat)) {
        FLAC__stream_encoder_set_channels(encoder_.get(), format_.channels);
        FLAC__stream_encoder_set_bits_per_sample(encoder_.get(), bits_);
        FLAC__stream_encoder_set_sample_rate(encoder_.get(), format_.rateHz);
        FLAC__stream_encoder_set_streamable_subset(encoder_.get(), 0);  // it would only refuse odd rates and depths
        const auto status = FLAC__stream_encoder_init_stream(encoder_.get(), onBytes, nullptr, nullptr, onEnd, this);
        if (status != FLAC__STREAM_ENCODER_INIT_STATUS_OK) {
            file.fail("FLAC cannot hold " + std::to_string(bits_) + " bits at " + std::to_string(format_.rateHz) +
                      " Hz");
        }
        file.write(header());
        headerBytes_ = file.position();
    }

    void write(Samples samples) override {
        shifted_.resize(samples.integers.size());
        std::ranges::transform(samples.integers, shifted_.begin(),
                               [&](std::int32_t sample) { return sample >> (32 - bits_); });
        check(FLAC__stream_encoder_process_interleaved(encoder_.get(), shifted_.data(),
                                                       shifted_.size() / format_.channels));
    }

    bool finish(const Metadata& metadata, std::uint64_t /*frames*/) override {
        check(FLAC__stream_encoder_finish(encoder_.get()));
        format_.metadata = metadata;
        return file_.replaceStart(headerBytes_, header());
    }

private:
    std::string header() const {
        const std::uint64_t fields = std::uint64_t{info_.sample_rate} << 44U | (format_.channels - 1) << 41U |
                                     static_cast<std::uint64_t>(bits_ - 1) << 36U | info_.total_samples;
        std::vector<FlacBlock> blocks = flacBlocksOf(format_);
        blocks.insert(blocks.begin(), {0, bigBytes(info_.min_blocksize, 2) + bigBytes(info_.max_blocksize, 2) +
                                              bigBytes(info_.min_framesize, 3) + bigBytes(info_.max_framesize, 3) +
                                              bigBytes(fields, 8) + std::string(info_.md5sum, std::end(info_.md5sum))});
        std::string bytes = "fLaC";
        for (const FlacBlock& block : blocks) {
            if (block.bytes.size() >= 1U << 24U) file_.fail("FLAC holds at most 16 MB of tags");
            bytes += bigBytes(block.type + (&block == &blocks.back() ? 128 : 0), 1) + bigBytes(block.bytes.size(), 3);
            bytes += block.bytes;
        }
        return bytes;
    }

    void check(FLAC__bool succeeded) const {
        failure_.rethrow();
        if (succeeded == 0) file_.fail(FLAC__stream_encoder_get_resolved_state_string(encoder_.get()));
    }

    static FLAC__StreamEncoderWriteStatus onBytes(const FLAC__StreamEncoder*, const FLAC__byte* bytes, size_t count,
                                                  uint32_t frames, uint32_t, void* user) {
        auto& self = *static_cast<FlacEncoder*>(user);
        return self.failure_.guard(FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR, [&] {
            if (frames > 0) self.file_.write({reinterpret_cast<const char*>(bytes), count});
            return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
        });
    }

    static void onEnd(const FLAC__StreamEncoder*, const FLAC__StreamMetadata* block, void* user) {
        static_cast<FlacEncoder*>(user)->info_ = block->data.stream_info;
    }

    PendingFile& file_;
    AudioFormat format_;
    int bits_;
    CallbackFailure failure_;
    FLAC__StreamMetadata_StreamInfo info_{};
    std::uint64_t headerBytes_ = 0;
    std::vector<FLAC__int32> shifted_;
    std::unique_ptr<FLAC__StreamEncoder, void (*)(FLAC__StreamEncoder*)> encoder_{FLAC__stream_encoder_new(),
                                                                                  FLAC__stream_encoder_delete};
};

}  // namespace

std::unique_ptr<AudioEncoder> makeFlacEncoder(PendingFile& file, const AudioFormat& format) {
    return std::make_unique<FlacEncoder>(file, format);
}

}  // namespace bandsplit
