#include "clients/cli/files/read/ffmpeg_description.hpp"

#include <algorithm>
#include <span>

#include "clients/cli/files/metadata/file_tags.hpp"

namespace bandsplit {
namespace {

std::uint64_t framesOfTicks(std::int64_t ticks, AVRational tick, int rateHz) {
    const double frames = static_cast<double>(ticks) * av_q2d(tick) * rateHz;
    return frames > 0 && frames < 1e15 ? std::llround(frames) : 0;
}

/// The lossy codings that cannot be written count as AAC. The simple ones, such as ADPCM, count as 16 bits.
std::string sampleFormatOfCoding(const AVCodecParameters& coding, const AVFrame& frame) {
    if (coding.codec_id == AV_CODEC_ID_VORBIS) return "vorbis";
    if (coding.codec_id == AV_CODEC_ID_OPUS) return "opus";
    if (coding.codec_id == AV_CODEC_ID_MP3 || coding.codec_id == AV_CODEC_ID_MP2) return "mp3";
    if (coding.codec_id == AV_CODEC_ID_PCM_MULAW) return "ulaw";
    if (coding.codec_id == AV_CODEC_ID_PCM_ALAW) return "alaw";
    const AVSampleFormat samples = ffmpeg().av_get_packed_sample_fmt(static_cast<AVSampleFormat>(frame.format));
    const bool isLossless = (ffmpeg().avcodec_descriptor_get(coding.codec_id)->props & AV_CODEC_PROP_LOSSLESS) != 0;
    if (samples == AV_SAMPLE_FMT_FLT) return isLossless ? "float" : "aac";
    if (samples == AV_SAMPLE_FMT_DBL) return "double";
    const int slotBits = 8 * ffmpeg().av_get_bytes_per_sample(samples);
    return integerFormatName(slotBits == 32 && coding.bits_per_raw_sample > 0 ? coding.bits_per_raw_sample : slotBits);
}

Speakers speakersOfLayout(const AVChannelLayout& layout) {
    if (layout.order == AV_CHANNEL_ORDER_UNSPEC) return {};
    Speakers speakers;
    for (int c = 0; c < layout.nb_channels; ++c) {
        const int speaker = ffmpeg().av_channel_layout_channel_from_index(&layout, c);
        speakers.push_back(speaker >= 0 && speaker < kNoSpeaker ? speaker : kNoSpeaker);
    }
    return areValidSpeakers(speakers, speakers.size()) ? unlessPlain(speakers) : Speakers();
}

void addDictionary(const AVDictionary* dictionary, Metadata& metadata) {
    const AVDictionaryEntry* entry = nullptr;
    while ((entry = ffmpeg().av_dict_get(dictionary, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
        metadata.addTag(entry->key, entry->value);
    }
}

Metadata tagsAndPictures(const AVFormatContext& file, const AVStream& audio) {
    Metadata metadata;
    addDictionary(file.metadata, metadata);
    // In other containers a stream's tags are technical.
    if (std::string_view(file.iformat->name) == "ogg") addDictionary(audio.metadata, metadata);
    for (const AVStream* stream : std::span(file.streams, file.nb_streams)) {
        const AVPacket& picture = stream->attached_pic;
        if ((stream->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0 || picture.size <= 0) continue;
        metadata.pictures.push_back(
            {.mimeType = stream->codecpar->codec_id == AV_CODEC_ID_PNG ? "image/png" : "image/jpeg",
             .bytes = {picture.data, picture.data + picture.size}});
    }
    return metadata;
}

}  // namespace

AudioFormat describeFfmpegStream(const ByteSource& source, const AVFormatContext& file, const AVStream& stream,
                                 const AVFrame& first) {
    const bool isMp4 = std::string_view(file.iformat->name).starts_with("mov,");
    AudioFormat format{.rateHz = first.sample_rate,
                       .channels = static_cast<std::size_t>(first.ch_layout.nb_channels),
                       .frames = framesOfTicks(file.duration, {1, AV_TIME_BASE}, first.sample_rate),
                       .sampleFormat = sampleFormatOfCoding(*stream.codecpar, first),
                       .container = isMp4 ? Container::m4a : Container::other,
                       .speakers = speakersOfLayout(first.ch_layout)};
    if (isLossyFormat(format.sampleFormat)) {
        const std::int64_t ofFile = file.nb_streams == 1 ? file.bit_rate : 0;
        const std::int64_t bitRate = stream.codecpar->bit_rate > 0 ? stream.codecpar->bit_rate : ofFile;
        format.bitsPerSecond = static_cast<int>(std::clamp<std::int64_t>(bitRate, 0, 100000000));
    }
    if (isMp4) format.metadata = readMp4Tags(source.descriptor());
    // FFmpeg knows fewer of M4A's tags than TagLib, but also those of QuickTime.
    if (format.metadata.tags.empty()) format.metadata.add(tagsAndPictures(file, stream));
    for (const AVChapter* chapter : std::span(file.chapters, file.nb_chapters)) {
        const AVDictionaryEntry* title = ffmpeg().av_dict_get(chapter->metadata, "title", nullptr, 0);
        format.metadata.markers.push_back({framesOfTicks(chapter->start, chapter->time_base, format.rateHz),
                                           title != nullptr ? asUtf8(title->value) : ""});
    }
    return format;
}

}  // namespace bandsplit
