#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace bandsplit {

/// How a container without compression stores a sample.
struct SamplePacking {
    enum class Kind { signedInteger, unsignedInteger, floatingPoint, ulaw, alaw };
    Kind kind = Kind::signedInteger;
    std::size_t bytes = 2;
    bool bigEndian = false;

    /// For one of sampleFormatNames() that is not lossy.
    static SamplePacking of(const std::string& sampleFormat, bool bigEndian);

    /// Whether the functions below can handle it.
    bool isKnown() const;
    std::string sampleFormat() const;
    /// Whether packing would be a plain copy.
    bool isNativeFloat() const { return kind == Kind::floatingPoint && bytes == 4 && !bigEndian; }

    /// Fills `samples`, with full scale at 1.
    void unpack(std::string_view packed, std::span<float> samples) const;
    /// Integers have their full scale at 2^31, whatever their depth.
    void pack(std::span<const std::int32_t> samples, char* packed) const;
    void pack(std::span<const float> samples, char* packed) const;
};

}  // namespace bandsplit
