#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "clients/cli/files/bytes.hpp"

namespace bandsplit {

/// Wave64 makes a 16-byte name of each RIFF name by adding this.
inline constexpr std::string_view kWave64Suffix{"\xF3\xAC\xD3\x11\x8C\xD1\x00\xC0\x4F\x8E\xDB\x8A", 12};
inline constexpr std::string_view kWave64Magic{"riff\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\x00\x00", 16};
/// What follows the format tag in the subformat of an extensible WAV file.
inline constexpr std::string_view kWaveSubformat{"\x00\x00\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71", 14};
inline constexpr std::string_view kBFormatSubformat{"\x00\x00\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00", 14};

/// How a container spells a chunk: a name, a size, the body, and padding.
struct ChunkSyntax {
    std::size_t nameBytes;
    std::size_t sizeBytes;
    bool bigEndian;
    std::size_t alignment;

    std::size_t headerBytes() const { return nameBytes + sizeBytes; }
    std::size_t paddingAfter(std::uint64_t bodyBytes) const { return (alignment - bodyBytes % alignment) % alignment; }

    std::string nameIn(std::string_view header) const {
        const std::string_view name = header.substr(0, nameBytes);
        return std::string(name.ends_with(kWave64Suffix) ? name.substr(0, 4) : name);
    }
    std::uint64_t bodyBytesIn(std::string_view header) const {
        const std::uint64_t size = numberAt(header, nameBytes, sizeBytes, bigEndian);
        return size - std::min(size, countedHeaderBytes());
    }

    std::string header(std::string_view name, std::uint64_t bodyBytes) const {
        return std::string(name) + std::string(name.size() < nameBytes ? kWave64Suffix : "") +
               numberBytes(bodyBytes + countedHeaderBytes(), sizeBytes, bigEndian);
    }
    std::string chunk(std::string_view name, std::string_view body) const {
        return header(name, body.size()).append(body).append(paddingAfter(body.size()), '\0');
    }

    /// Calls `visit(name, body)` for each chunk in `bytes`.
    template <typename Visit>
    void forEach(std::string_view bytes, Visit visit) const {
        while (bytes.size() >= headerBytes()) {
            const std::string_view body = sliceOf(bytes, headerBytes(), bodyBytesIn(bytes));
            visit(nameIn(bytes), body);
            bytes = sliceOf(bytes, headerBytes() + body.size());
            // Some writers leave the padding out.
            if (bytes.starts_with('\0')) bytes = sliceOf(bytes, paddingAfter(body.size()));
        }
    }

private:
    /// Only Wave64 counts the header in the size.
    std::uint64_t countedHeaderBytes() const { return nameBytes == 16 ? headerBytes() : 0; }
};

inline constexpr ChunkSyntax kRiffSyntax{4, 4, false, 2};
inline constexpr ChunkSyntax kAiffSyntax{4, 4, true, 2};
inline constexpr ChunkSyntax kWave64Syntax{16, 8, false, 8};
inline constexpr ChunkSyntax kCafSyntax{4, 8, true, 1};

}  // namespace bandsplit
