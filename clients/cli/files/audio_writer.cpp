#include "clients/cli/files/audio_writer.hpp"

#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kWriterChunkFrames = 2048;

int formatCodeOrFail(const PendingFile& file, const AudioFormat& format, std::string_view sampleFormat) {
    try {
        return outputFormatCode(file.path(), format, sampleFormat);
    } catch (const std::invalid_argument& error) {
        file.fail(error.what());
    }
}

template <typename Sink, typename Step>
sf_count_t onSink(void* user, Step step) {
    Sink& sink = *static_cast<Sink*>(user);
    if (sink.failure) return 0;
    try {
        return static_cast<sf_count_t>(step(sink.file));
    } catch (const std::exception&) {
        sink.failure = std::current_exception();
        return 0;
    }
}

/// libsndfile's own file handling drops the errors that come while it closes a file.
template <typename Sink>
SF_VIRTUAL_IO sinkCallbacks() {
    return {
        .get_filelen = [](void* user) { return onSink<Sink>(user, [](PendingFile& file) { return file.size(); }); },
        .seek =
            [](sf_count_t offset, int whence, void* user) {
                return onSink<Sink>(user, [=](PendingFile& file) {
                    file.seek(offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file.position() : file.size()));
                    return file.position();
                });
            },
        .read = [](void*, sf_count_t, void*) { return sf_count_t{0}; },
        .write =
            [](const void* bytes, sf_count_t count, void* user) {
                return onSink<Sink>(user, [=](PendingFile& file) {
                    file.write({static_cast<const char*>(bytes), static_cast<std::size_t>(count)});
                    return count;
                });
            },
        .tell = [](void* user) { return onSink<Sink>(user, [](PendingFile& file) { return file.position(); }); }};
}

}  // namespace

AudioWriter::AudioWriter(const std::string& path, const AudioFormat& format, std::string_view sampleFormat)
    : sink_{PendingFile(path)},
      formatCode_(formatCodeOrFail(sink_.file, format, sampleFormat)),
      file_(nullptr, sf_close),
      chunk_(format.channels, kWriterChunkFrames) {
    if (const int bits = integerBits(formatCode_); bits != 0) {
        quantizer_.emplace(bits);
        integers_.resize(format.channels * kWriterChunkFrames);
    } else {
        floats_.resize(format.channels * kWriterChunkFrames);
    }
    open(format);
}

void AudioWriter::open(const AudioFormat& format) {
    static SF_VIRTUAL_IO callbacks = sinkCallbacks<Sink>();
    SF_INFO info{.samplerate = format.rateHz, .channels = static_cast<int>(format.channels), .format = formatCode_};
    if (sf_format_check(&info) == 0) {
        sink_.file.fail("this file type cannot hold " + std::to_string(format.channels) + " channels");
    }
    file_.reset(sf_open_virtual(&callbacks, SFM_WRITE, &info, &sink_));
    if (sink_.failure) std::rethrow_exception(sink_.failure);
    if (!file_) sink_.file.fail(sf_strerror(nullptr));
    // That chunk holds the time of day, so equal audio would not give equal files.
    sf_command(file_.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    if (std::vector<int> map = format.channelMap; map.size() == format.channels) {
        sf_command(file_.get(), SFC_SET_CHANNEL_MAP_INFO, map.data(), static_cast<int>(sizeof(int) * map.size()));
    }
    for (const auto& [tag, text] : format.tags) sf_set_string(file_.get(), tag, text.c_str());
}

void AudioWriter::write(std::span<const float* const> channels, std::size_t frames,
                        std::span<const float* const> originals) {
    if (!originals.empty() && !originals_) originals_.emplace(channels.size(), kWriterChunkFrames);
    for (std::size_t done = 0; done < frames;) {
        const std::size_t count = std::min(frames - done, kWriterChunkFrames - filled_);
        for (std::size_t c = 0; c < channels.size(); ++c) std::copy_n(channels[c] + done, count, chunk_[c] + filled_);
        for (std::size_t c = 0; c < originals.size(); ++c) {
            std::copy_n(originals[c] + done, count, (*originals_)[c] + filled_);
        }
        done += count;
        filled_ += count;
        if (filled_ == kWriterChunkFrames) writeChunk();
    }
}

void AudioWriter::restoreUnchanged() {
    for (std::size_t c = 0; c < chunk_.channels().size(); ++c) {
        const std::span<const float> original((*originals_)[c], filled_);
        const auto isWithin = [&](float bound) {
            return std::equal(original.begin(), original.end(), chunk_[c],
                              [=](float before, float after) { return std::abs(after - before) <= bound; });
        };
        // Changed audio leaves here after a sample or two.
        if (!isWithin(1e-6F)) continue;
        for (const float sample : original) originalPeak_ = std::max(originalPeak_, std::abs(sample));
        if (originalPeak_ == 0 || isWithin(1e-6F * originalPeak_)) std::ranges::copy(original, chunk_[c]);
    }
}

void AudioWriter::writeChunk() {
    const std::size_t stride = chunk_.channels().size();
    written_ += filled_;
    if (written_ > frameLimit(formatCode_, stride)) sink_.file.fail("this file type holds at most 4 GB; use .rf64");
    if (originals_) restoreUnchanged();
    const auto frames = static_cast<sf_count_t>(filled_);
    sf_count_t taken = 0;
    if (quantizer_) {
        for (std::size_t c = 0; c < stride; ++c) quantizer_->convert({chunk_[c], filled_}, &integers_[c], stride);
        taken = sf_writef_int(file_.get(), integers_.data(), frames);
    } else {
        for (std::size_t c = 0; c < stride; ++c) {
            const float* samples = chunk_[c];
            for (std::size_t i = 0; i < filled_; ++i) floats_[i * stride + c] = samples[i];
        }
        taken = sf_writef_float(file_.get(), floats_.data(), frames);
    }
    if (sink_.failure) std::rethrow_exception(sink_.failure);
    if (taken != frames) sink_.file.fail(sf_strerror(file_.get()));
    filled_ = 0;
}

void AudioWriter::setComment(const std::string& comment) {
    sf_set_string(file_.get(), SF_STR_COMMENT, comment.c_str());
}

void AudioWriter::finish() {
    if (!file_) return;
    writeChunk();
    const int error = sf_close(file_.release());
    if (sink_.failure) std::rethrow_exception(sink_.failure);
    if (error != 0) sink_.file.fail(sf_error_number(error));
    sink_.file.flush();
}

void AudioWriter::commit() {
    finish();
    sink_.file.commit();
    if (!quantizer_ || !quantizer_->hasClipped()) return;
    std::fprintf(stderr,
                 "bandsplit: warning: %s is clipped: the peak was %+.2f dBFS. Lower the gain, or use --format float.\n",
                 sink_.file.path().c_str(), amplitudeToDb(quantizer_->peak()));
}

}  // namespace bandsplit
