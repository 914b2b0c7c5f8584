#include <stdexcept>

#include <utility>
#include "clients/cli/files/write/encoder.hpp"
#include "clients/cli/files/write/pcm_headers.hpp"

namespace bandsplit {
namespace {

class PcmEncoder : public AudioEncoder {
public:
    PcmEncoder(PendingFile& file, AudioFormat format)
        : file_(file), format_(std::move(format)), packing_(packingOf(format_)) {
        const bool isGuess = !format_.framesAreExact;
        // A stream's header cannot be corrected later. Elsewhere a good guess saves moving the audio for RF64.
        if (!isGuess || file.draftDescriptor() >= 0 || format_.container != Container::wav) {
            statedFrames_ = isGuess && format_.container == Container::aiff ? 0 : format_.frames;
        }
        header_ = header(statedFrames_);
        file.write(header_);
    }

    void write(Samples samples) override {
        if (packing_.isNativeFloat())
            return file_.write({reinterpret_cast<const char*>(samples.floats.data()), samples.floats.size_bytes()});
        packed_.resize((samples.integers.size() + samples.floats.size()) * packing_.bytes);
        if (!samples.integers.empty()) packing_.pack(samples.integers, packed_.data());
        if (!samples.floats.empty()) packing_.pack(samples.floats, packed_.data());
        file_.write(packed_);
    }

    bool finish(const Metadata& metadata, std::uint64_t frames) override {
        const Metadata first = std::exchange(format_.metadata, metadata);
        bool lengthIsStated = file_.replaceStart(header_.size(), header(frames));
        const bool metadataIsKept = lengthIsStated || first == metadata;
        format_.metadata = first;
        lengthIsStated = lengthIsStated || file_.replaceStart(header_.size(), header(frames)) || statedFrames_;
        // Without a length, padding would pass for audio.
        if (lengthIsStated) file_.write(pcmPaddingOf(format_, frames));
        return metadataIsKept;
    }

private:
    std::string header(std::optional<std::uint64_t> frames) const {
        try {
            return pcmHeaderOf(format_, frames);
        } catch (const std::invalid_argument& error) {
            file_.fail(error.what());
        }
    }

    PendingFile& file_;
    AudioFormat format_;
    SamplePacking packing_;
    std::optional<std::uint64_t> statedFrames_;
    std::string header_;
    std::string packed_;
};

}  // namespace

std::unique_ptr<AudioEncoder> makePcmEncoder(PendingFile& file, const AudioFormat& format) {
    return std::make_unique<PcmEncoder>(file, format);
}

}  // namespace bandsplit
