#include "clients/cli/files/audio_writer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include <utility>
#include "clients/cli/files/interleaving.hpp"
#include "clients/cli/files/metadata/fitting.hpp"
#include "clients/cli/files/progress.hpp"
#include "clients/cli/files/write/output_format.hpp"
#include "clients/cli/labels.hpp"
#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kWriterChunkFrames = 2048;
static_assert(alignedCount<float>(kWriterChunkFrames) == kWriterChunkFrames, "the channels lie end to end");
/// Above the rounding errors of the filters.
constexpr float kClippingPeak = 1.00001F;

AudioFormat outputFormatOrFail(const std::string& path, const AudioFormat& source, const OutputFlags& flags) {
    try {
        return outputFormat(path, source, flags);
    } catch (const std::invalid_argument& error) {
        throw std::runtime_error("cannot write " + (path == "-" ? "the standard output" : path) + ": " + error.what());
    }
}

std::unique_ptr<AudioEncoder> makeEncoder(PendingFile& file, const AudioFormat& format, const AudioFormat& source,
                                          const OutputFlags& flags) {
    using enum Container;
    if (format.container == flac) return makeFlacEncoder(file, format);
    if (format.container == other) return makeSndfileEncoder(file, format);
    if (format.container != ogg && format.container != mp3 && format.container != m4a)
        return makePcmEncoder(file, format);
    try {
        return makeFfmpegEncoder(file, format, source, flags.quality);
    } catch (const std::invalid_argument& error) {
        file.fail(error.what());
    }
}

std::string commaList(const std::vector<std::string>& names) {
    std::string list;
    for (const std::string& name : names) (list += list.empty() ? "" : ", ") += name;
    return list;
}

}  // namespace

AudioWriter::AudioWriter(const std::string& path, const AudioFormat& source, const OutputFlags& flags,
                         std::size_t ditherNumber)
    : format_(outputFormatOrFail(path, source, flags)),
      file_(path, {.noClobber = flags.noClobber, .streams = format_.container == Container::wav}),
      metadata_(source.metadata),
      warnings_(formatWarnings(format_, source, flags)),
      sourceChannels_(source.channels),
      chunk_(source.channels, kWriterChunkFrames) {
    std::iota(sourceChannels_.begin(), sourceChannels_.end(), 0);
    if (!source.speakers.empty()) {
        const Speakers inWavOrder = speakersOfMask(maskOfSpeakers(source.speakers), source.channels);
        sourceChannels_ = channelsFor(format_.speakers.empty() ? inWavOrder : format_.speakers, source.speakers);
    }
    if (const int bits = integerBits(format_.sampleFormat); bits != 0) {
        quantizer_.emplace(format_.flacBits != 0 ? format_.flacBits : bits, ditherNumber);
        rounded_.resize(source.channels * kWriterChunkFrames);
        integers_.resize(source.channels * kWriterChunkFrames);
    } else {
        floats_.resize(source.channels * kWriterChunkFrames);
    }
    fitMetadata(format_.metadata, format_.container);
    encoder_ = makeEncoder(file_, format_, source, flags);
}

void AudioWriter::write(std::span<const float* const> channels, std::size_t frames) {
    for (std::size_t done = 0; done < frames;) {
        const std::size_t count = std::min(frames - done, kWriterChunkFrames - filled_);
        for (std::size_t c = 0; c < channels.size(); ++c) {
            std::copy_n(channels[sourceChannels_[c]] + done, count, chunk_[c] + filled_);
        }
        done += count;
        filled_ += count;
        if (filled_ == kWriterChunkFrames) writeChunk();
    }
}

void AudioWriter::interleaveFloats() {
    const std::size_t stride = format_.channels;
    interleave(chunk_[0], kWriterChunkFrames, stride, filled_, floats_.data());
    if (!isLossyFormat(format_.sampleFormat)) return;
    for (float& sample : std::span(floats_).first(filled_ * stride)) {
        clippedPeak_ = std::max(clippedPeak_, std::abs(sample));
        sample = std::clamp(sample, -1.0F, 1.0F);
    }
}

void AudioWriter::writeChunk() {
    const std::size_t stride = format_.channels;
    if (quantizer_) {
        for (std::size_t c = 0; c < stride; ++c) quantizer_->convert({chunk_[c], filled_}, &rounded_[c * filled_]);
        interleave(rounded_.data(), filled_, stride, filled_, integers_.data());
        clippedPeak_ = quantizer_->peak();
        encoder_->write({.integers = std::span(integers_).first(filled_ * stride)});
    } else {
        interleaveFloats();
        encoder_->write({.floats = std::span(floats_).first(filled_ * stride)});
    }
    written_ += std::exchange(filled_, 0);
}

void AudioWriter::finish() {
    if (!encoder_) return;
    if (filled_ > 0) writeChunk();
    const std::vector<std::string> lost = fitMetadata(metadata_, format_.container);
    if (!lost.empty()) warnings_.push_back("cannot hold these, which are left out: " + commaList(lost));
    if (!encoder_->finish(metadata_, written_)) {
        warnings_.push_back("had begun when more metadata came after the audio, so it lacks some of these: " +
                            commaList(metadataNames(metadata_)));
    }
    encoder_.reset();
    file_.sync();
}

void AudioWriter::commit() {
    finish();
    file_.commit();
    if (clippedPeak_ > kClippingPeak) {
        const bool takesFloats = holdsSampleFormat(format_.container, "float");
        warnings_.push_back("is clipped: the peak was +" + fixedText(amplitudeToDb(clippedPeak_), 2) +
                            " dBFS. Lower the gain" + (takesFloats ? ", or use --format float." : "."));
    }
    for (const std::string& warning : warnings_) printWarning(file_.name() + ' ' + warning);
}

}  // namespace bandsplit
