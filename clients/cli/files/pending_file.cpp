#include "clients/cli/files/pending_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "protocol/files/whole_file.hpp"

namespace bandsplit {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kPendingBufferBytes = 65536;

std::atomic<Leftover*> newestLeftover{nullptr};

/// Keeps signals waiting while the list of leftovers is changed.
class HeldSignals {
public:
    HeldSignals() {
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, &before_);
    }
    ~HeldSignals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

private:
    sigset_t before_{};
};

/// Also where the last link points to nothing yet.
fs::path followLinks(fs::path path) {
    std::error_code error;
    for (int depth = 0; depth < 40 && fs::is_symlink(path, error); ++depth) {
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    return path;
}

}  // namespace

Leftover::Leftover(const fs::path& path) : path_(path), older_(newestLeftover) {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
        struct sigaction present{};
        sigaction(signal, nullptr, &present);
        // A command with a handler of its own ends in good order, and under nohup it is not to end at all.
        if (present.sa_handler == SIG_DFL) std::signal(signal, removeAllAndDie);
    }
    std::signal(SIGXFSZ, SIG_IGN);  // the write then fails, and is reported
    newestLeftover = this;
}

Leftover::~Leftover() {
    const HeldSignals held;
    if (!path_.empty()) std::remove(path_.c_str());
    if (newestLeftover == this) newestLeftover = older_;
    for (Leftover* entry = newestLeftover; entry != nullptr; entry = entry->older_) {
        if (entry->older_ == this) entry->older_ = older_;
    }
}

void Leftover::keep() {
    const HeldSignals held;
    path_.clear();
}

void Leftover::removeAllAndDie(int signal) {
    for (const Leftover* entry = newestLeftover; entry != nullptr; entry = entry->older_) {
        if (unlink(entry->path_.c_str()) != 0) rmdir(entry->path_.c_str());
    }
    std::signal(signal, SIG_DFL);
    std::raise(signal);
}

PendingFile::PendingFile(std::string path) : path_(std::move(path)) {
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
    spooled_ = true;
    openBeside(fs::temp_directory_path() / "spool");
}

PendingFile::~PendingFile() {
    if (descriptor_ >= 0) close(descriptor_);
}

void PendingFile::openBeside(const fs::path& target) {
    static unsigned serial = 0;
    const HeldSignals held;
    do {
        temporary_ = target.parent_path() / (".bandsplit-" + std::to_string(getpid()) + "-" + std::to_string(++serial));
        descriptor_ = open(temporary_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, spooled_ ? 0600 : 0666);
    } while (descriptor_ < 0 && errno == EEXIST);
    if (descriptor_ < 0 && errno == ENOENT) fail("there is no folder " + target.parent_path().string());
    if (descriptor_ < 0) failWithErrno();
    leftover_.emplace(temporary_);
}

void PendingFile::write(std::string_view bytes) {
    if (buffer_.size() + bytes.size() > kPendingBufferBytes) flush();
    buffer_ += bytes;
}

void PendingFile::seek(std::uint64_t position) {
    if (position == this->position()) return;
    flush();
    bufferStart_ = position;
}

void PendingFile::flush() {
    for (std::string_view left = buffer_; !left.empty();) {
        const ssize_t written = pwrite(descriptor_, left.data(), left.size(), static_cast<off_t>(bufferStart_));
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) failWithErrno();
        left.remove_prefix(written);
        bufferStart_ += written;
        size_ = std::max(size_, bufferStart_);
    }
    buffer_.clear();
}

void PendingFile::commit() {
    flush();
    if (spooled_) copyToStream();
    const int descriptor = std::exchange(descriptor_, -1);
    if (target_.empty()) {
        if (close(descriptor) != 0) failWithErrno();
        return;
    }
    if (const int cause = syncAndRename(descriptor, temporary_, target_)) fail(std::strerror(cause));
    leftover_->keep();
}

void PendingFile::copyToStream() const {
    std::FILE* stream = std::fopen(path_.c_str(), "wbe");
    if (stream == nullptr) failWithErrno();
    std::string bytes(kPendingBufferBytes, '\0');
    ssize_t count = 0;
    while ((count = read(descriptor_, bytes.data(), bytes.size())) > 0) {
        if (std::fwrite(bytes.data(), count, 1, stream) != 1) break;
    }
    if (std::fclose(stream) != 0 || count != 0) failWithErrno();
}

void PendingFile::fail(std::string_view cause) const {
    throw std::runtime_error("cannot write " + path_ + ": " + std::string(cause));
}

void PendingFile::failWithErrno() const { fail(std::strerror(errno)); }

}  // namespace bandsplit
