#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace bandsplit {

/// Room for a script of a million lines.
inline constexpr std::size_t kMaxStreamPacketBytes = 64U << 20U;
inline constexpr std::size_t kMaxLineBytes = 1U << 20U;

/// How a byte stream is cut into messages.
enum class Framing {
    length,      // OSC 1.0: four bytes of size before each packet
    slip,        // END after each packet
    doubleSlip,  // OSC 1.1: END before and after
    text,        // lines
};

/// Appends an OSC packet, or a line that has no newline yet, as it goes on the stream.
void appendFramed(std::string& stream, Framing framing, std::string_view payload);

/// Nothing more can be read from the stream.
class FramingError : public std::runtime_error {
public:
    using runtime_error::runtime_error;
};

/// Cuts a stream into packets or lines, in time linear in its length however it arrives.
class StreamDecoder {
public:
    /// With no framing given, the first bytes select it. A stream that starts like HTTP or TLS gets none.
    explicit StreamDecoder(std::optional<Framing> framing = std::nullopt) : framing_(framing) {}

    void feed(std::string_view bytes);
    /// The stream has ended, so a last line needs no newline.
    void finish() { finished_ = true; }
    /// The next packet or line, valid until the next call of any method; nothing until more is fed.
    /// Throws FramingError.
    std::optional<std::string_view> next();

    std::optional<Framing> framing() const { return framing_; }
    /// Bytes fed but not yet given out.
    std::size_t pendingBytes() const { return buffer_.size() - start_; }

private:
    std::string_view pending() const { return std::string_view(buffer_).substr(start_); }
    void detect();
    void compact();
    std::optional<std::string_view> nextSized();
    std::optional<std::string_view> nextDelimited();
    std::string_view unescape(std::string_view packet);

    std::optional<Framing> framing_;
    std::string buffer_;
    std::size_t start_ = 0;
    std::size_t searched_ = 0;  // pending bytes known to hold no delimiter
    bool finished_ = false;
};

}  // namespace bandsplit
