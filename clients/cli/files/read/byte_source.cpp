#include "clients/cli/files/read/byte_source.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/progress.hpp"
#include "clients/cli/files/spool.hpp"
#include "protocol/files/whole_file.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kFetchBytes = 131072;
constexpr std::uint64_t kFarthestLookInPipe = 16U << 20U;

}  // namespace

ByteSource::ByteSource(const std::string& path) : name_(path == "-" ? "the standard input" : path) {
    if (path == "-" && isatty(STDIN_FILENO) != 0) fail("it is a terminal; redirect it from a file or a program");
    descriptor_ = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
    struct stat status{};
    if (descriptor_ < 0 || fstat(descriptor_, &status) != 0) fail(std::strerror(errno));
    if (S_ISDIR(status.st_mode)) {
        close(descriptor_);
        fail("it is a folder");
    }
    seekable_ = S_ISREG(status.st_mode) && lseek(descriptor_, 0, SEEK_CUR) == 0;
    size_ = seekable_ ? status.st_size : 0;
}

ByteSource::~ByteSource() { close(descriptor_); }

std::size_t ByteSource::fetch(char* bytes, std::size_t count, std::uint64_t at) {
    if (seekable_) count = std::min<std::uint64_t>(count, size_ - std::min(size_, at));
    while (count > 0) {
        const ssize_t got =
            seekable_ ? pread(descriptor_, bytes, count, static_cast<off_t>(at)) : ::read(descriptor_, bytes, count);
        if (got >= 0) return got;
        if (errno != EINTR) fail(std::strerror(errno));
    }
    return 0;
}

std::string_view ByteSource::peek(std::size_t count) {
    if (seekable_ && (position_ < bufferStart_ || position_ > bufferEnd_)) bufferStart_ = bufferEnd_ = position_;
    while (bufferEnd_ < position_ + count) {
        const std::uint64_t passed = std::min(position_, bufferEnd_) - bufferStart_;
        if (passed > 0 && (seekable_ || !keepsPassedBytes_)) {
            bufferStart_ += passed;
            std::memmove(buffer_.data(), buffer_.data() + passed, bufferEnd_ - bufferStart_);
        }
        const std::size_t filled = bufferEnd_ - bufferStart_;
        buffer_.resize(std::max(buffer_.size(), filled + kFetchBytes));
        const std::size_t got = fetch(buffer_.data() + filled, kFetchBytes, bufferEnd_);
        if (got == 0) break;
        bufferEnd_ += got;
        applyReplacement();
    }
    return sliceOf({buffer_.data(), bufferEnd_ - bufferStart_}, position_ - bufferStart_, count);
}

std::string_view ByteSource::take(std::size_t count) {
    const std::string_view bytes = peek(count);
    position_ += bytes.size();
    return bytes;
}

std::size_t ByteSource::read(void* bytes, std::size_t count) {
    return take(count).copy(static_cast<char*>(bytes), count);
}

std::string ByteSource::look(std::uint64_t at, std::size_t count) {
    if (!seekable_) {
        const std::uint64_t ahead = at - position_;
        return ahead > kFarthestLookInPipe ? "" : std::string(sliceOf(peek(ahead + count), ahead));
    }
    std::string bytes(count, '\0');
    bytes.resize(fetch(bytes.data(), count, at));
    return bytes;
}

void ByteSource::seek(std::uint64_t position) {
    if (!seekable_ && position < bufferStart_) fail("it cannot be read from a pipe");
    position_ = std::min(position, std::uint64_t{1} << 62U);
}

void ByteSource::rewind() {
    replacement_.clear();
    position_ = bufferStart_ = bufferEnd_ = 0;
}

void ByteSource::makeSeekable() {
    if (seekable_) return;
    if (bufferStart_ != 0) fail("it cannot be read from a pipe");
    const int spool = openSpoolFile();
    int cause = spool < 0 ? errno : writeAllBytes(spool, {buffer_.data(), bufferEnd_});
    size_ = bufferEnd_;
    std::string piece(kFetchBytes, '\0');
    for (std::size_t got = 0; cause == 0 && (got = fetch(piece.data(), piece.size(), size_)) > 0; size_ += got) {
        cause = writeAllBytes(spool, {piece.data(), got});
    }
    close(std::exchange(descriptor_, spool));
    if (cause != 0) fail("it needs a temporary copy in " + spoolFolder() + ": " + std::strerror(cause));
    seekable_ = true;
}

void ByteSource::replaceBytes(std::uint64_t at, std::string bytes) {
    replacedAt_ = at;
    replacement_ = std::move(bytes);
    applyReplacement();
}

void ByteSource::applyReplacement() {
    const std::uint64_t end = std::min(bufferEnd_, replacedAt_ + replacement_.size());
    for (std::uint64_t at = std::max(bufferStart_, replacedAt_); at < end; ++at) {
        buffer_[at - bufferStart_] = replacement_[at - replacedAt_];
    }
}

void ByteSource::warn(const std::string& text) {
    if (warnings_.insert(text).second) printWarning(name_ + ": " + text);
}

void ByteSource::fail(const std::string& cause) const {
    throw std::runtime_error("cannot read " + name_ + ": " + cause);
}

void ByteSource::failDamaged(const std::string& cause) const { fail("the file is cut short or damaged: " + cause); }

void ByteSource::failUnsupported(const std::string& cause) const { fail("not supported: " + cause); }

}  // namespace bandsplit
