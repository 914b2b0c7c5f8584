#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "clients/cli/files/leftover.hpp"

namespace bandsplit {

/// An output that appears whole or not at all: it is written beside its place, synced and renamed by commit(). So it
/// may replace a file that is still being read. A symbolic link is followed and kept; a device or a pipe is written
/// to, and "-" is the standard output. Every method throws std::runtime_error with the path and the cause.
class PendingFile {
public:
    struct Rules {
        /// Refuse to replace a file, also one that appears in the meantime.
        bool noClobber = false;
        /// The standard output gets its bytes as they come, and not at commit().
        bool streams = false;
    };

    explicit PendingFile(std::string path) : PendingFile(std::move(path), Rules()) {}
    PendingFile(std::string path, Rules rules);
    ~PendingFile();
    PendingFile(const PendingFile&) = delete;
    PendingFile& operator=(const PendingFile&) = delete;

    /// For messages.
    std::string name() const { return path_ == "-" ? "the standard output" : path_; }
    std::uint64_t position() const { return bufferStart_ + buffer_.size(); }
    std::uint64_t size() const { return std::max(size_, position()); }
    /// Of the unfinished file, for reading and writing; -1 if the bytes go straight to a device or a stream.
    int draftDescriptor() const { return isDraft_ ? descriptor_ : -1; }

    void write(std::string_view bytes);
    void seek(std::uint64_t position);
    /// Puts `bytes` in place of the first `oldCount`, and moves the rest if need be. False if it is too late for that.
    bool replaceStart(std::uint64_t oldCount, std::string_view bytes);
    /// Hands everything to the system, so that a full disk shows now.
    void flush();
    /// Waits until it is on the disk. Of several outputs, sync all and then commit all.
    void sync();
    void commit();

    [[noreturn]] void fail(std::string_view cause) const;

private:
    void openBeside(const std::filesystem::path& target);
    void openStandardOutput();
    void openSpool();
    void moveBytes(std::uint64_t from, std::uint64_t to);
    void send(std::string_view bytes);
    void copyToStream() const;
    [[noreturn]] void failWithErrno() const;

    std::string path_;
    Rules rules_;
    std::filesystem::path target_;  // empty for a device or a pipe
    std::filesystem::path temporary_;
    std::optional<Leftover> leftover_;
    int descriptor_ = -1;
    bool isDraft_ = false;
    bool canSeek_ = true;
    std::string buffer_;
    std::uint64_t bufferStart_ = 0;
    std::uint64_t size_ = 0;
    std::uint64_t sizeSentToDisk_ = 0;
};

/// Throws as PendingFile does under Rules::noClobber if there is a file at the path.
void refuseToClobber(const std::string& path);

}  // namespace bandsplit
