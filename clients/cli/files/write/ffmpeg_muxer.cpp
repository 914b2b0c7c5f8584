#include "clients/cli/files/write/ffmpeg_muxer.hpp"

#include <algorithm>

namespace bandsplit {

FfmpegMuxer::FfmpegMuxer(PendingFile& file, Container container, const AVCodecContext& codec)
    : file_(file), packetTick_(codec.time_base) {
    const Ffmpeg& av = ffmpeg();
    // The bytes are const only from FFmpeg 7 on.
    const auto onWrite = [](void* user, auto* bytes, int count) -> int {
        auto& self = *static_cast<FfmpegMuxer*>(user);
        return self.failure_.guard(AVERROR(EIO), [&] {
            self.file_.write({reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(count)});
            return count;
        });
    };
    const auto onSeek = [](void* user, std::int64_t offset, int whence) {
        auto& self = *static_cast<FfmpegMuxer*>(user);
        return self.failure_.guard(std::int64_t{AVERROR(EIO)}, [&] {
            if (whence != AVSEEK_SIZE) self.file_.seek(offset);
            return whence == AVSEEK_SIZE ? self.file_.size() : self.file_.position();
        });
    };
    auto* buffer = static_cast<unsigned char*>(av.av_malloc(kFfmpegBufferBytes));
    io_.reset(av.avio_alloc_context(buffer, kFfmpegBufferBytes, 1, this, nullptr, onWrite, onSeek));

    AVFormatContext* context = nullptr;
    const char* name = container == Container::ogg ? "ogg" : container == Container::mp3 ? "mp3" : "ipod";
    check(av.avformat_alloc_output_context2(&context, nullptr, name, nullptr));
    context_.reset(context);
    context->pb = io_.get();
    if (container == Container::mp3) av.av_opt_set_int(context->priv_data, "id3v2_version", 0, 0);
    if (container == Container::m4a) av.av_opt_set_int(context->priv_data, "movie_timescale", codec.sample_rate, 0);
    AVStream* stream = av.avformat_new_stream(context, nullptr);
    check(av.avcodec_parameters_from_context(stream->codecpar, &codec));
    stream->time_base = codec.time_base;
    check(av.avformat_write_header(context, nullptr));
}

void FfmpegMuxer::write(AVPacket& packet) {
    ffmpeg().av_packet_rescale_ts(&packet, packetTick_, context_->streams[0]->time_base);
    check(ffmpeg().av_write_frame(context_.get(), &packet));
}

void FfmpegMuxer::addChapters(std::vector<Marker> markers, std::uint64_t endFrame, int rateHz) {
    if (markers.empty()) return;
    std::ranges::stable_sort(markers, {}, &Marker::frame);
    // A track of chapters has no gaps, so its first would move to the start.
    if (markers.front().frame > 0) markers.insert(markers.begin(), Marker());
    context_->chapters = static_cast<AVChapter**>(ffmpeg().av_mallocz(markers.size() * sizeof(void*)));
    for (std::size_t index = 0; index < markers.size(); ++index) {
        auto* chapter = static_cast<AVChapter*>(ffmpeg().av_mallocz(sizeof(AVChapter)));
        context_->chapters[context_->nb_chapters++] = chapter;
        const std::uint64_t start = markers[index].frame;
        *chapter = {.id = static_cast<std::int64_t>(index),
                    .time_base = {1, rateHz},
                    .start = static_cast<std::int64_t>(start),
                    .end = static_cast<std::int64_t>(index + 1 < markers.size() ? markers[index + 1].frame
                                                                                : std::max(start, endFrame))};
        ffmpeg().av_dict_set(&chapter->metadata, "title", markers[index].name.c_str(), 0);
    }
}

void FfmpegMuxer::finish() {
    check(ffmpeg().av_write_trailer(context_.get()));
    file_.flush();
}

void FfmpegMuxer::check(int status) const {
    failure_.rethrow();
    if (status < 0) file_.fail(ffmpegErrorText(status));
}

}  // namespace bandsplit
