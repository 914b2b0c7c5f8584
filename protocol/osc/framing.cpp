#include "protocol/osc/framing.hpp"

#include <algorithm>

#include "protocol/osc/big_endian.hpp"

namespace bandsplit {
namespace {

// RFC 1055.
constexpr char kSlipEnd = '\xC0';
constexpr char kSlipEscape = '\xDB';
constexpr char kSlipEscapedEnd = '\xDC';
constexpr char kSlipEscapedEscape = '\xDD';

/// A web page can make a browser send its own text to any port, but only behind a request line: "POST /...".
bool startsLikeHttp(std::string_view line) {
    const std::size_t methodEnd = line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ-");
    return (methodEnd != 0 && methodEnd < line.size() && line[methodEnd] == ' ') ||
           (!line.starts_with('/') && !line.starts_with('#') && line.find(" HTTP/") != std::string_view::npos);
}

FramingError overSizeLimit(bool isLine) {
    const std::size_t mebibytes = (isLine ? kMaxLineBytes : kMaxStreamPacketBytes) >> 20U;
    return FramingError{(isLine ? "a line may have " : "a packet may have ") + std::to_string(mebibytes) +
                        " MiB at most"};
}

}  // namespace

void appendFramed(std::string& stream, Framing framing, std::string_view payload) {
    if (framing == Framing::length) {
        appendBigEndian(stream, static_cast<std::uint32_t>(payload.size()));
        stream += payload;
    } else if (framing == Framing::text) {
        (stream += payload) += '\n';
    } else {
        if (framing == Framing::doubleSlip) stream += kSlipEnd;
        for (const char byte : payload) {
            if (byte == kSlipEnd || byte == kSlipEscape) stream += kSlipEscape;
            stream += byte == kSlipEnd ? kSlipEscapedEnd : byte == kSlipEscape ? kSlipEscapedEscape : byte;
        }
        stream += kSlipEnd;
    }
}

void StreamDecoder::feed(std::string_view bytes) {
    compact();
    buffer_ += bytes;
}

void StreamDecoder::compact() {
    if (start_ == 0 || start_ < pendingBytes()) return;
    buffer_.erase(0, start_);
    start_ = 0;
    if (buffer_.capacity() > kMaxLineBytes) buffer_.shrink_to_fit();
}

std::optional<std::string_view> StreamDecoder::next() {
    if (!framing_) detect();
    if (!framing_) return std::nullopt;
    const auto frame = framing_ == Framing::length ? nextSized() : nextDelimited();
    if (frame) return frame;
    if (finished_ && pendingBytes() > 0) throw FramingError("the stream ends inside a packet");
    compact();
    return std::nullopt;
}

void StreamDecoder::detect() {
    const std::string_view bytes = pending();
    if (bytes.empty()) return;
    const auto first = static_cast<unsigned char>(bytes.front());
    // Any byte that starts no line is taken for a size, so that too large a one is refused as that.
    constexpr unsigned char kTlsHandshake = 0x16;
    if (first == kTlsHandshake) throw FramingError("this port speaks OSC, not TLS");
    if ((first < ' ' && first != '\t' && first != '\n' && first != '\r') || first == 0x7F || first == 0xFF) {
        framing_ = Framing::length;
    } else if (bytes.front() == kSlipEnd) {
        framing_ = Framing::doubleSlip;
    } else {
        const std::size_t end = bytes.find_first_of(std::string_view("\0\n\r", 3), searched_);
        searched_ = std::min(end, bytes.size());
        if (end == std::string_view::npos && !finished_ && bytes.size() <= kMaxLineBytes) return;
        if (startsLikeHttp(bytes.substr(0, end))) throw FramingError("this port speaks OSC, not HTTP");
        framing_ = end != std::string_view::npos && bytes[end] == '\0' ? Framing::slip : Framing::text;
        searched_ = 0;
    }
}

std::optional<std::string_view> StreamDecoder::nextSized() {
    if (pendingBytes() < 4) return std::nullopt;
    const std::size_t size = readBigEndian(pending());
    if (size > kMaxStreamPacketBytes) throw overSizeLimit(false);
    // Growing by steps would copy a large packet again and again.
    if (pendingBytes() > kMaxLineBytes) buffer_.reserve(start_ + size + kMaxLineBytes);
    if (pendingBytes() < 4 + size) return std::nullopt;
    const std::string_view packet = pending().substr(4, size);
    start_ += 4 + size;
    return packet;
}

std::optional<std::string_view> StreamDecoder::nextDelimited() {
    const bool isText = framing_ == Framing::text;
    const auto isDelimiter = [&](char byte) { return isText ? byte == '\n' || byte == '\r' : byte == kSlipEnd; };
    while (pendingBytes() > 0) {
        const std::string_view bytes = pending();
        searched_ = std::find_if(bytes.begin() + searched_, bytes.end(), isDelimiter) - bytes.begin();
        if (searched_ > (isText ? kMaxLineBytes : kMaxStreamPacketBytes)) throw overSizeLimit(isText);
        if (searched_ == bytes.size() && !(isText && finished_)) break;
        const std::string_view frame = bytes.substr(0, searched_);
        start_ += std::min(searched_ + 1, bytes.size());
        searched_ = 0;
        if (!frame.empty()) return isText ? frame : unescape(frame);
    }
    return std::nullopt;
}

std::string_view StreamDecoder::unescape(std::string_view packet) {
    char* const plain = &buffer_[packet.data() - buffer_.data()];  // in place: it only shrinks
    std::size_t size = 0;
    bool escaped = false;
    for (char byte : packet) {
        if (escaped && byte == kSlipEscapedEnd) byte = kSlipEnd;
        const bool isEscape = !escaped && byte == kSlipEscape;
        if (escaped && byte == kSlipEscapedEscape) byte = kSlipEscape;
        if (!isEscape) plain[size++] = byte;
        escaped = isEscape;
    }
    return {plain, size};
}

}  // namespace bandsplit
