#include <sndfile.h>

#include <algorithm>
#include <cstdlib>

#include "clients/cli/files/callback_failure.hpp"
#include "clients/cli/files/write/encoder.hpp"

namespace bandsplit {
namespace {

/// An old or rare type, for an output that has no extension and so follows its input.
class SndfileEncoder : public AudioEncoder {
public:
    SndfileEncoder(PendingFile& file, const AudioFormat& format)
        : file_(file), isCompanded_(format.sampleFormat.ends_with("law")) {
        static const std::multimap<std::string, int> kCodings{{"pcm8", SF_FORMAT_PCM_S8},  {"pcm8", SF_FORMAT_PCM_U8},
                                                              {"pcm16", SF_FORMAT_PCM_16}, {"pcm16", SF_FORMAT_DPCM_16},
                                                              {"pcm24", SF_FORMAT_PCM_24}, {"pcm32", SF_FORMAT_PCM_32},
                                                              {"float", SF_FORMAT_FLOAT},  {"double", SF_FORMAT_DOUBLE},
                                                              {"ulaw", SF_FORMAT_ULAW},    {"alaw", SF_FORMAT_ALAW}};
        SF_INFO info{.samplerate = format.rateHz, .channels = static_cast<int>(format.channels)};
        for (const auto& [name, coding] : kCodings) {
            if (name == format.sampleFormat && sf_format_check(&info) == 0)
                info.format = format.sndfileContainer | coding;
        }
        if (sf_format_check(&info) == 0) file.fail("this file type cannot hold " + format.sampleFormat + " samples");
        // libsndfile's own file handling drops the errors that come while it closes a file.
        SF_VIRTUAL_IO callbacks{
            .get_filelen = [](void* user) { return static_cast<sf_count_t>(self(user).file_.size()); },
            .seek = [](sf_count_t offset, int whence, void* user) { return self(user).seek(offset, whence); },
            .read = [](void*, sf_count_t, void*) { return sf_count_t{0}; },
            .write = [](const void* bytes, sf_count_t count, void* user) { return self(user).put(bytes, count); },
            .tell = [](void* user) { return static_cast<sf_count_t>(self(user).file_.position()); }};
        sound_.reset(sf_open_virtual(&callbacks, SFM_WRITE, &info, this));
        failure_.rethrow();
        if (!sound_) file.fail(sf_strerror(nullptr));
    }

    void write(Samples samples) override {
        std::vector<int> integers(samples.integers.begin(), samples.integers.end());
        // It wraps the lowest value round to the highest.
        if (isCompanded_) std::ranges::replace(integers, INT32_MIN, -INT32_MAX);
        const sf_count_t taken = integers.empty()
                                     ? sf_write_float(sound_.get(), samples.floats.data(), std::ssize(samples.floats))
                                     : sf_write_int(sound_.get(), integers.data(), std::ssize(integers));
        failure_.rethrow();
        if (taken != std::ssize(integers) + std::ssize(samples.floats)) file_.fail(sf_strerror(sound_.get()));
    }

    bool finish(const Metadata& /*metadata*/, std::uint64_t /*frames*/) override {
        const int error = sf_close(sound_.release());
        failure_.rethrow();
        if (error != 0) file_.fail(sf_error_number(error));
        return true;
    }

private:
    static SndfileEncoder& self(void* user) { return *static_cast<SndfileEncoder*>(user); }

    sf_count_t seek(sf_count_t offset, int whence) {
        return failure_.guard(sf_count_t{0}, [&] {
            file_.seek(offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file_.position() : file_.size()));
            return file_.position();
        });
    }

    sf_count_t put(const void* bytes, sf_count_t count) {
        return failure_.guard(sf_count_t{0}, [&] {
            file_.write({static_cast<const char*>(bytes), static_cast<std::size_t>(count)});
            return count;
        });
    }

    PendingFile& file_;
    bool isCompanded_;
    CallbackFailure failure_;
    std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> sound_{nullptr, sf_close};
};

}  // namespace

std::unique_ptr<AudioEncoder> makeSndfileEncoder(PendingFile& file, const AudioFormat& format) {
    return std::make_unique<SndfileEncoder>(file, format);
}

}  // namespace bandsplit
