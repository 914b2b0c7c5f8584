#include <utility>
#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/read/decoder.hpp"
#include "clients/cli/files/read/ogg_codecs.hpp"
#include "clients/cli/files/read/ogg_packets.hpp"

namespace bandsplit {
namespace {

/// Vorbis and Opus, through every link of a chain.
class OggDecoder : public AudioDecoder {
public:
    explicit OggDecoder(ByteSource& source) : source_(source), pages_(source) {
        while (!codec_ || !codec_->isReady) {
            if (!decodePage()) source.failDamaged("it ends inside its header");
        }
        format = codec_->format;
        format.container = Container::ogg;
        estimateLengthAndBitRate();
    }

    std::span<const float> next() override {
        if (std::exchange(samplesAreGiven_, true)) samples_.clear();
        while (samples_.empty() && decodePage()) continue;
        if (pages_.hasOtherStreams()) source_.warn("it has several streams, and only the first is read");
        return samples_;
    }

private:
    bool decodePage() {
        const std::optional<OggPackets::Page> page = pages_.nextPage();
        if (!page) return false;
        if (page->beginsLink) beginLink(page->packets);
        if (!codec_) source_.failDamaged("its first page is missing");
        for (const ogg_packet& packet : page->packets) {
            const bool wasReady = codec_->isReady;
            if (!codec_->decode(packet, samples_)) {
                source_.failDamaged("a packet before byte " + std::to_string(source_.position()) +
                                    " cannot be decoded");
            }
            if (!wasReady && codec_->isReady && links_ > 1) checkLaterLink();
        }
        if (!samples_.empty()) trimToPositions(*page);
        return true;
    }

    void beginLink(const std::vector<ogg_packet>& packets) {
        codec_ = packets.empty() ? nullptr : makeOggCodec(packets.front(), links_ > 0 ? format.rateHz : 0);
        if (!codec_) source_.failUnsupported("part " + std::to_string(links_ + 1) + " is neither Vorbis nor Opus");
        ++links_;
        linkFrames_ = 0;
        linkStartFrame_ = 0;
    }

    void checkLaterLink() {
        const AudioFormat& later = codec_->format;
        if (later.rateHz != format.rateHz || later.channels != format.channels) {
            source_.failUnsupported("its rate or its channels change in part " + std::to_string(links_));
        }
        if (later.metadata != format.metadata && later.metadata != Metadata()) {
            source_.warn("it is a chain of several parts, and only the tags of the first are kept");
        }
    }

    /// Takes the encoder's lead-in off the start of a link, and its filling off the end. libvorbis does so by itself.
    void trimToPositions(const OggPackets::Page& page) {
        if (codec_->format.sampleFormat != "opus") return;
        const auto channels = static_cast<std::int64_t>(codec_->format.channels);
        const std::int64_t before = std::exchange(linkFrames_, linkFrames_ + std::ssize(samples_) / channels);
        const std::int64_t frames = linkFrames_ - before;
        const std::int64_t pageEnd = std::max<std::int64_t>(0, page.granule) / codec_->granulesPerFrame;
        if (before == 0) linkStartFrame_ = std::max<std::int64_t>(0, pageEnd - frames);
        if (page.endsLink && page.granule >= 0) {
            samples_.resize(channels * std::clamp<std::int64_t>(pageEnd - linkStartFrame_ - before, 0, frames));
        }
        const std::int64_t leadIn = channels * std::max<std::int64_t>(0, codec_->leadInFrames - before);
        samples_.erase(samples_.begin(), samples_.begin() + std::min(leadIn, std::ssize(samples_)));
    }

    /// From the pages ahead: a megabyte of a file, and as little of a pipe as will do.
    void estimateLengthAndBitRate() {
        const bool needsRate = format.bitsPerSecond == 0;
        if (!source_.isSeekable() && !needsRate) return;
        std::string_view ahead = source_.peek(source_.isSeekable() ? 1U << 20U : 65536);
        double bytes = 0;
        std::int64_t granule = 0;
        for (std::size_t size = 0; (size = oggPageBytes(ahead)) > 0 && (bigAt(ahead, 5, 1) & 2U) == 0;) {
            granule = std::max(granule, static_cast<std::int64_t>(littleAt(ahead, 6, 8)));
            bytes += static_cast<double>(size);
            ahead = sliceOf(ahead, size);
        }
        if (granule == 0) return;
        const double bytesPerFrame = std::max(0.01, bytes * codec_->granulesPerFrame / static_cast<double>(granule));
        if (needsRate) format.bitsPerSecond = static_cast<int>(std::min(1e8, 8 * bytesPerFrame * format.rateHz));
        if (source_.isSeekable())
            format.frames = static_cast<double>(source_.size() - source_.position()) / bytesPerFrame;
    }

    ByteSource& source_;
    OggPackets pages_;
    std::unique_ptr<OggCodec> codec_;
    int links_ = 0;
    std::int64_t linkFrames_ = 0;
    std::int64_t linkStartFrame_ = 0;
    std::vector<float> samples_;
    bool samplesAreGiven_ = false;
};

/// Ogg FLAC, Speex and video. FFmpeg passes over damage and loses the links of a chain, so the pages are checked first.
std::unique_ptr<AudioDecoder> openOtherOggFile(ByteSource& source) {
    source.makeSeekable();
    const std::uint64_t start = source.position();
    OggPackets pages(source);
    for (int links = 0; const auto page = pages.nextPage();) {
        if (page->beginsLink && ++links > 1) source.failUnsupported("it is a chain, but neither of Vorbis nor of Opus");
    }
    source.seek(start);
    std::unique_ptr<AudioDecoder> decoder = openWithFfmpeg(source);
    if (!decoder) source.failUnsupported("it holds no audio in a known coding");
    decoder->format.container = Container::ogg;
    return decoder;
}

}  // namespace

std::unique_ptr<AudioDecoder> openOggFile(ByteSource& source) {
    const std::string_view head = source.peek(64);
    if (!head.starts_with("OggS")) return nullptr;
    const std::string_view packet = sliceOf(head, 28);
    if (packet.starts_with("\1vorbis") || packet.starts_with("OpusHead")) return std::make_unique<OggDecoder>(source);
    return openOtherOggFile(source);
}

}  // namespace bandsplit
