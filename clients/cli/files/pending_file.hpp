#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace bandsplit {

/// Removes a file or an empty folder when it goes out of scope, and also if a signal ends the program first.
/// For the main thread.
class Leftover {
public:
    explicit Leftover(const std::filesystem::path& path);
    ~Leftover();
    Leftover(const Leftover&) = delete;
    Leftover& operator=(const Leftover&) = delete;

    void keep();

private:
    static void removeAllAndDie(int signal);

    std::string path_;
    Leftover* older_;
};

/// An output that appears whole or not at all: it is written beside its place and renamed by commit(). So it may
/// replace a file that is still being read. A symbolic link is followed and kept; a device or a pipe is written to.
/// Every method throws std::runtime_error with the path and the cause.
class PendingFile {
public:
    explicit PendingFile(std::string path);
    ~PendingFile();
    PendingFile(const PendingFile&) = delete;
    PendingFile& operator=(const PendingFile&) = delete;

    const std::string& path() const { return path_; }
    std::uint64_t position() const { return bufferStart_ + buffer_.size(); }
    std::uint64_t size() const { return std::max(size_, position()); }

    void write(std::string_view bytes);
    void seek(std::uint64_t position);
    /// Hands everything to the system, so that a full disk shows now. Of several outputs, flush all and then commit
    /// all.
    void flush();
    void commit();

    [[noreturn]] void fail(std::string_view cause) const;

private:
    void openBeside(const std::filesystem::path& target);
    void copyToStream() const;
    [[noreturn]] void failWithErrno() const;

    std::string path_;
    std::filesystem::path target_;  // empty for a device or a pipe
    std::filesystem::path temporary_;
    std::optional<Leftover> leftover_;
    int descriptor_ = -1;
    bool spooled_ = false;  // for a target that cannot seek
    std::string buffer_;
    std::uint64_t bufferStart_ = 0;
    std::uint64_t size_ = 0;
};

}  // namespace bandsplit
