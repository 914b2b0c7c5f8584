#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>

namespace bandsplit {

/// The bytes of a file or a pipe, with a look ahead. Every method throws std::runtime_error with the name and the
/// cause.
class ByteSource {
public:
    /// "-" is the standard input.
    explicit ByteSource(const std::string& path);
    ~ByteSource();
    ByteSource(const ByteSource&) = delete;
    ByteSource& operator=(const ByteSource&) = delete;

    const std::string& name() const { return name_; }
    std::uint64_t position() const { return position_; }
    bool isSeekable() const { return seekable_; }
    /// These two only if it is seekable.
    std::uint64_t size() const { return size_; }
    int descriptor() const { return descriptor_; }

    /// The next bytes; fewer only at the end. They are valid until the next call.
    std::string_view peek(std::size_t count);
    std::string_view take(std::size_t count);
    std::size_t read(void* bytes, std::size_t count);
    /// A copy of bytes that lie ahead, or anywhere if it is seekable. A pipe shows nothing that is too far off.
    std::string look(std::uint64_t at, std::size_t count);
    /// A pipe goes back only until forgetPassedBytes().
    void seek(std::uint64_t position);
    /// Also undoes replaceBytes().
    void rewind();

    /// Copies a pipe to a temporary file. Only until forgetPassedBytes().
    void makeSeekable();
    void forgetPassedBytes() { keepsPassedBytes_ = false; }
    /// Shows other bytes in one place, to keep a library from believing a length.
    void replaceBytes(std::uint64_t at, std::string bytes);

    /// Prints it with the name, once.
    void warn(const std::string& text);
    [[noreturn]] void fail(const std::string& cause) const;
    [[noreturn]] void failDamaged(const std::string& cause) const;
    [[noreturn]] void failUnsupported(const std::string& cause) const;

private:
    std::size_t fetch(char* bytes, std::size_t count, std::uint64_t at);
    void applyReplacement();

    std::string name_;
    int descriptor_ = -1;
    bool seekable_ = false;
    bool keepsPassedBytes_ = true;
    std::uint64_t size_ = 0;
    std::uint64_t position_ = 0;
    std::string buffer_;  // only ever grows, and is filled up to bufferEnd_
    std::uint64_t bufferStart_ = 0;
    std::uint64_t bufferEnd_ = 0;
    std::uint64_t replacedAt_ = 0;
    std::string replacement_;
    std::set<std::string> warnings_;
};

}  // namespace bandsplit
