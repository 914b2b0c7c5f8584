#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

// The fields of binary headers. Whatever lies past the end reads as 0 or as nothing, so any bytes are safe.
namespace bandsplit {

inline std::string_view sliceOf(std::string_view bytes, std::size_t at, std::size_t count = std::string_view::npos) {
    return bytes.substr(std::min(at, bytes.size()), count);
}

inline std::uint64_t numberAt(std::string_view bytes, std::size_t at, std::size_t count, bool bigEndian) {
    if (sliceOf(bytes, at).size() < count) return 0;
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < count; ++i) {
        value = value << 8U | static_cast<unsigned char>(bytes[at + (bigEndian ? i : count - 1 - i)]);
    }
    return value;
}

inline std::uint64_t littleAt(std::string_view bytes, std::size_t at, std::size_t count) {
    return numberAt(bytes, at, count, false);
}

inline std::uint64_t bigAt(std::string_view bytes, std::size_t at, std::size_t count) {
    return numberAt(bytes, at, count, true);
}

/// For up to 8 bytes.
inline std::string numberBytes(std::uint64_t value, std::size_t count, bool bigEndian) {
    std::string bytes(count, '\0');
    for (std::size_t i = 0; i < count; ++i, value >>= 8U)
        bytes[bigEndian ? count - 1 - i : i] = static_cast<char>(value);
    return bytes;
}

inline std::string littleBytes(std::uint64_t value, std::size_t count) { return numberBytes(value, count, false); }
inline std::string bigBytes(std::uint64_t value, std::size_t count) { return numberBytes(value, count, true); }

/// Up to the first zero byte.
inline std::string_view zeroEndedAt(std::string_view bytes, std::size_t at) {
    bytes = sliceOf(bytes, at);
    return bytes.substr(0, bytes.find('\0'));
}

inline bool isAllZero(std::string_view bytes) { return bytes.find_first_not_of('\0') == std::string_view::npos; }

}  // namespace bandsplit
