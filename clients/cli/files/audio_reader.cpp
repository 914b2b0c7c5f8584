#include "clients/cli/files/audio_reader.hpp"

#include <sndfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <sstream>
#include <stdexcept>

namespace bandsplit {
namespace {

/// libsndfile takes a file that is shorter than its header says for a whole one. Only its log tells, in lines such as
/// "data : 96000 (should be 51156)".
bool headerPromisesMore(SNDFILE* file) {
    std::array<char, 4096> log{};
    sf_command(file, SFC_GET_LOG_INFO, log.data(), log.size() - 1);
    std::istringstream lines(log.data());
    for (std::string line; std::getline(lines >> std::ws, line);) {
        const std::size_t remark = line.find("(should be ");
        const auto isAbout = [&](const char* chunk) { return line.starts_with(chunk); };
        if (remark == std::string::npos) continue;
        if (std::ranges::none_of(std::array{"data", "SSND", "Data Size", "riff", "Riff size"}, isAbout)) continue;
        const long long promised = std::strtoll(line.c_str() + line.find(':') + 1, nullptr, 10);
        const long long present = std::strtoll(line.c_str() + remark + std::strlen("(should be "), nullptr, 10);
        // A program that writes to a pipe cannot know the size, and puts a huge number there.
        const bool standIn = (promised >= 0x7E000000 && promised <= 0x80000000) ||
                             (promised >= 0xFFFF0000 && promised <= 0xFFFFFFFF) || promised > (1LL << 62U);
        if (promised > present + 1 && !standIn) return true;
    }
    return false;
}

}  // namespace

AudioReader::AudioReader(std::string path) : path_(std::move(path)), file_(nullptr, sf_close) {
    struct stat status{};
    if (stat(path_.c_str(), &status) != 0 || access(path_.c_str(), R_OK) != 0) fail(std::strerror(errno));
    if (S_ISDIR(status.st_mode)) fail("it is a folder");
    if (S_ISREG(status.st_mode) && status.st_size == 0) fail("the file is empty");
    readHeader();
}

void AudioReader::readHeader() {
    SF_INFO info{};
    file_.reset(sf_open(path_.c_str(), SFM_READ, &info));
    if (!file_ && sf_error(nullptr) == SF_ERR_UNRECOGNISED_FORMAT) fail("it is not an audio file of a known type");
    if (!file_ && sf_error(nullptr) == SF_ERR_SYSTEM) fail(sf_strerror(nullptr));
    if (!file_) fail(std::string("the file is cut short or damaged: ") + sf_strerror(nullptr));
    if (info.seekable != 0 && info.frames == SF_COUNT_MAX && (info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG) {
        fail("the file is cut short: its last page is missing");
    }
    if (info.seekable != 0 && headerPromisesMore(file_.get())) fail("the file is cut short: its header promises more");
    if (info.frames == 0) fail("the file is empty: it holds no audio");

    format_.rateHz = info.samplerate;
    format_.channels = info.channels;
    format_.frames = info.seekable != 0 && info.frames != SF_COUNT_MAX ? info.frames : 0;
    format_.sampleFormat = sampleFormatName(info.format);
    format_.container = info.format & SF_FORMAT_TYPEMASK;
    format_.channelMap.resize(format_.channels);
    const auto mapBytes = static_cast<int>(sizeof(int) * format_.channels);
    if (sf_command(file_.get(), SFC_GET_CHANNEL_MAP_INFO, format_.channelMap.data(), mapBytes) != SF_TRUE) {
        format_.channelMap.clear();
    }
    for (int tag = SF_STR_FIRST; tag <= SF_STR_LAST; ++tag) {
        const char* text = sf_get_string(file_.get(), tag);
        if (text != nullptr && tag != SF_STR_SOFTWARE) format_.tags[tag] = text;
    }
}

std::size_t AudioReader::read(std::span<float* const> channels, std::size_t frames) {
    const std::size_t stride = format_.channels;
    interleaved_.resize(std::max(interleaved_.size(), frames * stride));
    const auto got =
        static_cast<std::size_t>(sf_readf_float(file_.get(), interleaved_.data(), static_cast<sf_count_t>(frames)));
    position_ += got;
    // An MP3's length is only an estimate.
    if (got < frames && position_ < format_.frames && format_.container != SF_FORMAT_MPEG) {
        fail("the file is cut short or damaged: it ends after " + std::to_string(position_) + " of " +
             std::to_string(format_.frames) + " frames");
    }
    if (sf_error(file_.get()) != 0) fail(std::string("the file is cut short or damaged: ") + sf_strerror(file_.get()));
    if (frames > 0 && position_ == 0) fail("the file is empty: it holds no audio");
    for (std::size_t c = 0; c < channels.size(); ++c) {
        float* samples = channels[c];
        const float* source = interleaved_.data() + c;
        for (std::size_t i = 0; i < got; ++i) samples[i] = source[i * stride];
        std::fill(samples + got, samples + frames, 0.0F);
    }
    return got;
}

void AudioReader::fail(const std::string& cause) const {
    throw std::runtime_error("cannot read " + path_ + ": " + cause);
}

}  // namespace bandsplit
