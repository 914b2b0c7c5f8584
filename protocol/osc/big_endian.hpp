#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace bandsplit {

/// From the first four bytes.
inline std::uint32_t readBigEndian(std::string_view bytes) {
    std::uint32_t value = 0;
    for (const char byte : bytes.substr(0, 4)) value = value << 8U | static_cast<unsigned char>(byte);
    return value;
}

inline void appendBigEndian(std::string& bytes, std::uint32_t value) {
    for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(value >> shift);
}

}  // namespace bandsplit
