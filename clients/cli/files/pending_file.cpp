#include "clients/cli/files/pending_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "clients/cli/files/spool.hpp"
#include "protocol/files/whole_file.hpp"

namespace bandsplit {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kPendingBufferBytes = 131072;
constexpr std::uint64_t kWritebackBytes = 4U << 20U;
constexpr const char* kClobberCause = "it exists, and --no-clobber keeps it";

/// Also where the last link points to nothing yet.
fs::path followLinks(fs::path path) {
    std::error_code error;
    for (int depth = 0; depth < 40 && fs::is_symlink(path, error); ++depth) {
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    return path;
}

}  // namespace

void refuseToClobber(const std::string& path) {
    std::error_code missing;
    if (path == "-" || !fs::is_regular_file(path, missing)) return;
    throw std::runtime_error("cannot write " + path + ": " + kClobberCause);
}

PendingFile::PendingFile(std::string path, Rules rules) : path_(std::move(path)), rules_(rules) {
    if (path_ == "-") {
        openStandardOutput();
        return;
    }
    if (rules.noClobber) refuseToClobber(path_);
    struct stat old{};
    const bool exists = stat(path_.c_str(), &old) == 0;
    if (path_.empty() || (!exists && errno != ENOENT)) failWithErrno();
    if (exists && S_ISDIR(old.st_mode)) fail("it is a folder");
    if (exists && access(path_.c_str(), W_OK) != 0) failWithErrno();

    if (!exists || S_ISREG(old.st_mode)) {
        target_ = followLinks(path_);
        openBeside(target_);
        if (exists) fchmod(descriptor_, old.st_mode & 0777U);
        return;
    }
    if (S_ISCHR(old.st_mode)) {
        descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
        if (descriptor_ < 0) failWithErrno();
        if (lseek(descriptor_, 0, SEEK_SET) == 0) return;
        close(descriptor_);
    }
    openSpool();
}

PendingFile::~PendingFile() {
    if (descriptor_ >= 0) close(descriptor_);
}

void PendingFile::openStandardOutput() {
    if (isatty(STDOUT_FILENO) != 0) fail("it is a terminal; redirect it to a file or a program");
    if (!rules_.streams) return openSpool();
    descriptor_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    if (descriptor_ < 0) failWithErrno();
    canSeek_ = lseek(descriptor_, 0, SEEK_CUR) == 0 && (fcntl(descriptor_, F_GETFL) & O_APPEND) == 0;
}

void PendingFile::openSpool() {
    descriptor_ = openSpoolFile();
    if (descriptor_ < 0) fail("no temporary file can be made in " + spoolFolder() + ": " + std::strerror(errno));
    isDraft_ = true;
}

void PendingFile::openBeside(const fs::path& target) {
    static unsigned serial = 0;
    const Leftover::Hold hold;
    do {
        temporary_ = target.parent_path() / (".bandsplit-" + std::to_string(getpid()) + "-" + std::to_string(++serial));
        descriptor_ = open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (descriptor_ < 0 && errno == EEXIST);
    if (descriptor_ < 0 && errno == ENOENT) fail("there is no folder " + target.parent_path().string());
    if (descriptor_ < 0) failWithErrno();
    leftover_.emplace(temporary_);
    isDraft_ = true;
}

void PendingFile::write(std::string_view bytes) {
    // The system takes whole pages at less cost. At the end of a stream, though, another program is waiting.
    while (!bytes.empty()) {
        const std::size_t room = kPendingBufferBytes - position() % kPendingBufferBytes;
        const std::size_t count = std::min(room, bytes.size());
        buffer_ += bytes.substr(0, count);
        bytes.remove_prefix(count);
        if (count == room || !canSeek_) flush();
    }
}

void PendingFile::seek(std::uint64_t position) {
    if (position == this->position()) return;
    flush();
    if (lseek(descriptor_, static_cast<off_t>(position), SEEK_SET) < 0) failWithErrno();
    bufferStart_ = position;
}

bool PendingFile::replaceStart(std::uint64_t oldCount, std::string_view bytes) {
    flush();
    if (!isDraft_ && path_ != "-") return true;  // a device such as /dev/null
    if (!canSeek_ || (!isDraft_ && bytes.size() != oldCount)) return false;
    if (bytes.size() != oldCount) moveBytes(oldCount, bytes.size());
    seek(0);
    send(bytes);
    seek(size_);
    return true;
}

void PendingFile::moveBytes(std::uint64_t from, std::uint64_t to) {
    const std::uint64_t total = size_ - from;
    std::string piece;
    for (std::uint64_t done = 0; done < total; done += piece.size()) {
        piece.resize(std::min<std::uint64_t>(total - done, 4 * kPendingBufferBytes));
        const std::uint64_t at = to > from ? total - done - piece.size() : done;
        if (pread(descriptor_, piece.data(), piece.size(), static_cast<off_t>(from + at)) != std::ssize(piece))
            failWithErrno();
        seek(to + at);
        send(piece);
    }
    size_ = to + total;
    sizeSentToDisk_ = 0;
    if (ftruncate(descriptor_, static_cast<off_t>(size_)) != 0) failWithErrno();
}

void PendingFile::send(std::string_view bytes) {
    if (const int cause = writeAllBytes(descriptor_, bytes)) fail(std::strerror(cause));
    bufferStart_ += bytes.size();
    size_ = std::max(size_, bufferStart_);
}

void PendingFile::flush() {
    send(buffer_);
    buffer_.clear();
    // The disk then works while the rest is computed, and the sync at the end has little left to wait for.
    if (target_.empty() || size_ - sizeSentToDisk_ < kWritebackBytes) return;
    const auto start = static_cast<off_t>(std::exchange(sizeSentToDisk_, size_ - size_ % kWritebackBytes));
    sync_file_range(descriptor_, start, static_cast<off_t>(sizeSentToDisk_) - start, SYNC_FILE_RANGE_WRITE);
}

void PendingFile::sync() {
    flush();
    if (!target_.empty() && fsync(descriptor_) != 0 && errno != EINVAL) failWithErrno();
}

void PendingFile::commit() {
    flush();
    if (isDraft_ && target_.empty()) copyToStream();
    const int descriptor = std::exchange(descriptor_, -1);
    if (target_.empty()) {
        if (close(descriptor) != 0) failWithErrno();
        return;
    }
    const int cause =
        syncAndRename(descriptor, temporary_, target_, rules_.noClobber ? IfItExists::fail : IfItExists::replace);
    if (cause != 0) fail(cause == EEXIST ? kClobberCause : std::strerror(cause));
    leftover_->keep();
}

void PendingFile::copyToStream() const {
    const int stream = path_ == "-" ? dup(STDOUT_FILENO) : open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (stream < 0) failWithErrno();
    std::string bytes(kPendingBufferBytes, '\0');
    int cause = 0;
    for (ssize_t at = 0, count = 1; count > 0 && cause == 0; at += count) {
        count = pread(descriptor_, bytes.data(), bytes.size(), at);
        cause = count < 0 ? errno : writeAllBytes(stream, {bytes.data(), static_cast<std::size_t>(count)});
    }
    if (close(stream) != 0 && cause == 0) cause = errno;
    if (cause != 0) fail(std::strerror(cause));
}

void PendingFile::fail(std::string_view cause) const {
    throw std::runtime_error("cannot write " + name() + ": " + std::string(cause));
}

void PendingFile::failWithErrno() const { fail(std::strerror(errno)); }

}  // namespace bandsplit
