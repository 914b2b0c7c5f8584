#include "protocol/text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <stdexcept>

namespace bandsplit {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> convertToUtf8(std::string_view bytes, const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    std::string text(3 * bytes.size(), '\0');
    char* in = const_cast<char*>(bytes.data());
    char* out = text.data();
    std::size_t inLeft = bytes.size();
    std::size_t outLeft = text.size();
    iconv(converter, &in, &inLeft, &out, &outLeft);
    iconv_close(converter);
    text.resize(text.size() - outLeft);
    return inLeft == 0 ? std::optional(std::move(text)) : std::nullopt;
}

/// By the byte-order mark, or else by the zeros in a first character that is ASCII. Null for 8-bit text.
const char* wideEncoding(std::string_view bytes) {
    if (bytes.size() < 2) return nullptr;
    const bool wide32 = bytes.size() >= 4 && bytes.size() % 4 == 0;
    if (wide32 && bytes.starts_with("\0\0"sv)) return "UTF-32BE";
    if (wide32 && bytes.substr(2, 2) == "\0\0"sv) return "UTF-32LE";
    if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
    if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
    return nullptr;
}

// Line by line, as a file that two editors have touched may hold both encodings.
void appendAsUtf8(std::string& text, std::string_view line) {
    const bool isAscii =
        std::all_of(line.begin(), line.end(), [](char c) { return static_cast<unsigned char>(c) < 0x80; });
    if (isAscii) {
        text += line;
        return;
    }
    for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
        if (const std::optional<std::string> converted = convertToUtf8(line, encoding)) {
            text += *converted;
            return;
        }
    }
    throw std::invalid_argument("the text is in an unknown encoding; save it as UTF-8");
}

}  // namespace

std::string decodeText(std::string_view bytes) {
    std::optional<std::string> converted;
    if (const char* encoding = wideEncoding(bytes)) {
        converted = convertToUtf8(bytes, encoding);
        if (converted) bytes = *converted;
    }
    if (bytes.find('\0') != std::string_view::npos) throw std::invalid_argument("this is not a text file");
    if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
    if (bytes.ends_with('\x1A')) bytes.remove_suffix(1);  // the end-of-file mark of DOS

    std::string text;
    text.reserve(bytes.size());
    while (!bytes.empty()) {
        const std::size_t end =
            std::find_if(bytes.begin(), bytes.end(), [](char c) { return c == '\n' || c == '\r'; }) - bytes.begin();
        appendAsUtf8(text, bytes.substr(0, end));
        if (end == bytes.size()) break;
        text += '\n';
        bytes.remove_prefix(end + (bytes.substr(end, 2) == "\r\n" ? 2 : 1));
    }
    return text;
}

}  // namespace bandsplit
