#include "clients/cli/files/write/ffmpeg_codec.hpp"

#include <algorithm>
#include <stdexcept>

#include "clients/cli/files/output_flags.hpp"

namespace bandsplit {
namespace {

/// For a source that is lossless or in another coding.
constexpr double kHighGrade = 8;

/// Opus and AAC have no grades of their own. For the other two it is about what the grade comes to.
int bitRateOfGrade(const AudioFormat& format, double grade) {
    const double ofChannel = format.sampleFormat == "opus" ? 16000 + 10000 * grade : 24000 + 13000 * grade;
    return static_cast<int>(ofChannel * static_cast<double>(format.channels));
}

int highestBitRate(const AudioFormat& format) {
    const auto channels = static_cast<int>(format.channels);
    if (format.sampleFormat == "mp3") return format.rateHz >= 32000 ? 320000 : format.rateHz >= 16000 ? 160000 : 64000;
    return format.sampleFormat == "aac" ? 6 * format.rateHz * channels : 256000 * channels;
}

LossyQuality qualityOfSource(const AudioFormat& format, const AudioFormat& source) {
    const bool isMp3 = format.sampleFormat == "mp3";
    // The mean of a varying MP3 stream says little of its loud parts, so it gets the best grade.
    const bool isComparable = format.sampleFormat == source.sampleFormat && (!isMp3 || source.bitRateIsConstant);
    if (source.bitsPerSecond > (isComparable ? 0 : bitRateOfGrade(format, kHighGrade))) {
        const int lowest = isMp3 || format.sampleFormat == "vorbis" ? 0 : 16000 * static_cast<int>(format.channels);
        const int bitRate = isMp3 && !isComparable ? highestBitRate(format) : std::max(lowest, source.bitsPerSecond);
        return {.bitsPerSecond = std::min(bitRate, highestBitRate(format))};
    }
    return {.grade = isMp3 ? 10 : kHighGrade};
}

void setQuality(AVCodecContext& context, const AudioFormat& format, LossyQuality quality) {
    context.bit_rate = quality.bitsPerSecond;
    if (quality.bitsPerSecond != 0) return;
    if (format.sampleFormat == "opus" || format.sampleFormat == "aac") {
        context.bit_rate = std::min(bitRateOfGrade(format, quality.grade), highestBitRate(format));
        return;
    }
    // LAME counts down from 9 to 0.
    const double ownGrade = format.sampleFormat == "mp3" ? std::min(9.0, 10 - quality.grade) : quality.grade;
    context.flags |= AV_CODEC_FLAG_QSCALE;
    context.global_quality = static_cast<int>(ownGrade * FF_QP2LAMBDA);
}

/// Null if the encoder refuses.
FfmpegHandle<AVCodecContext> tryCodec(const AudioFormat& format, LossyQuality quality) {
    const std::string& name = format.sampleFormat;
    const bool isAlac = !isLossyFormat(name);
    const std::string encoder = isAlac ? "alac" : name == "mp3" ? "libmp3lame" : name == "aac" ? name : "lib" + name;
    const AVCodec* codec = ffmpeg().avcodec_find_encoder_by_name(encoder.c_str());
    if (codec == nullptr) throw std::invalid_argument("this machine's FFmpeg has no encoder " + encoder);
    FfmpegHandle<AVCodecContext> context(ffmpeg().avcodec_alloc_context3(codec));
    context->sample_rate = format.rateHz;
    context->time_base = {1, format.rateHz};
    context->sample_fmt = name == "pcm16"   ? AV_SAMPLE_FMT_S16P
                          : name == "pcm24" ? AV_SAMPLE_FMT_S32P
                          : name == "opus"  ? AV_SAMPLE_FMT_FLT
                                            : AV_SAMPLE_FMT_FLTP;
    context->bits_per_raw_sample = integerBits(name);
    context->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    if (const std::uint32_t mask = maskOfSpeakers(format.speakers)) {
        ffmpeg().av_channel_layout_from_mask(&context->ch_layout, mask);
        // Left to choose, FFmpeg 5 swaps channels of 5.0 and 6.1.
        if (name == "opus" && format.channels > 2) ffmpeg().av_opt_set_int(context->priv_data, "mapping_family", 1, 0);
    } else {
        context->ch_layout.nb_channels = static_cast<int>(format.channels);
        if (name == "opus") ffmpeg().av_opt_set_int(context->priv_data, "mapping_family", 255, 0);
    }
    if (!isAlac) setQuality(*context, format, quality);
    if (ffmpeg().avcodec_open2(context.get(), codec, nullptr) < 0) context.reset();
    return context;
}

}  // namespace

FfmpegHandle<AVCodecContext> openFfmpegCodec(const AudioFormat& format, const AudioFormat& source,
                                             const std::string& quality) {
    const LossyQuality chosen = quality.empty() ? qualityOfSource(format, source) : parseQuality(quality);
    FfmpegHandle<AVCodecContext> context;
    if (chosen.bitsPerSecond <= highestBitRate(format) || !isLossyFormat(format.sampleFormat))
        context = tryCodec(format, chosen);
    // Vorbis takes only some bit rates for each rate and number of channels, but every grade.
    if (!context && quality.empty())
        context = tryCodec(format, {.grade = chosen.bitsPerSecond > format.rateHz ? 10.0 : 4.0});
    if (context) return context;
    throw std::invalid_argument(format.sampleFormat + " cannot hold " + std::to_string(format.channels) +
                                " channels at " + std::to_string(format.rateHz) + " Hz" +
                                (quality.empty() ? "" : " with --quality " + quality));
}

}  // namespace bandsplit
