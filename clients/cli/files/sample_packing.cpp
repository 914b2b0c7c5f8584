#include "clients/cli/files/sample_packing.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "clients/cli/files/audio_format.hpp"

namespace bandsplit {
namespace {

static_assert(std::endian::native == std::endian::little);

/// A sample's bytes as the highest of a word.
template <std::size_t Bytes>
using PackedWord = std::conditional_t<Bytes == 8, std::uint64_t, std::uint32_t>;

std::uint32_t swapBytes(std::uint32_t word) { return __builtin_bswap32(word); }
std::uint64_t swapBytes(std::uint64_t word) { return __builtin_bswap64(word); }

/// A type of just that size, which lets the loops be vectorised.
template <std::size_t Bytes>
using StoredWord =
    std::conditional_t<Bytes == 1, std::uint8_t, std::conditional_t<Bytes == 2, std::uint16_t, PackedWord<Bytes>>>;

/// With the first byte lowest.
template <std::size_t Bytes>
PackedWord<Bytes> loadWord(const char* packed) {
    if constexpr (Bytes == 3) return loadWord<2>(packed) | loadWord<1>(packed + 2) << 16U;
    StoredWord<Bytes> word = 0;
    std::memcpy(&word, packed, Bytes);
    return word;
}

template <std::size_t Bytes>
void storeWord(PackedWord<Bytes> word, char* packed) {
    const auto stored = static_cast<StoredWord<Bytes>>(word);
    std::memcpy(packed, &stored, Bytes);
}

template <std::size_t Bytes, typename Convert>
void loadWords(std::string_view bytes, bool bigEndian, std::span<float> samples, Convert convert) {
    constexpr unsigned kSpareBits = 8 * (sizeof(PackedWord<Bytes>) - Bytes);
    const char* packed = bytes.begin();
    float* out = samples.data();
    if (bigEndian) {
        for (std::size_t i = 0; i < samples.size(); ++i)
            out[i] = convert(swapBytes(loadWord<Bytes>(packed + i * Bytes)));
        return;
    }
#pragma omp simd
    for (std::size_t i = 0; i < samples.size(); ++i)
        out[i] = convert(loadWord<Bytes>(packed + i * Bytes) << kSpareBits);
}

template <std::size_t Bytes, typename Sample, typename Convert>
void storeWords(std::span<const Sample> samples, bool bigEndian, char* packed, Convert convert) {
    constexpr unsigned kSpareBits = 8 * (sizeof(PackedWord<Bytes>) - Bytes);
    const Sample* in = samples.data();
    if (bigEndian) {
        for (std::size_t i = 0; i < samples.size(); ++i)
            storeWord<Bytes>(swapBytes(convert(in[i])), packed + i * Bytes);
        return;
    }
#pragma omp simd
    for (std::size_t i = 0; i < samples.size(); ++i) storeWord<Bytes>(convert(in[i]) >> kSpareBits, packed + i * Bytes);
}

// G.711: a sign, a segment of 3 bits and a step of 4, on the scale of 16-bit samples.
constexpr unsigned kUlawBias = 132;

float fromUlaw(std::uint32_t word) {
    const unsigned code = ~word >> 24U;
    const unsigned magnitude = ((8 * (code & 15U) + kUlawBias) << (code >> 4U & 7U)) - kUlawBias;
    return static_cast<float>(magnitude) * (code >= 128 ? -0x1p-15F : 0x1p-15F);
}

float fromAlaw(std::uint32_t word) {
    const unsigned code = word >> 24U ^ 0x55U;
    const unsigned segment = code >> 4U & 7U;
    const unsigned step = 16 * (code & 15U) + 8;
    return static_cast<float>(segment == 0 ? step : (step + 256) << (segment - 1)) *
           (code >= 128 ? 0x1p-15F : -0x1p-15F);
}

std::uint32_t toUlaw(std::int32_t sample) {
    const unsigned biased = std::min(std::abs(sample >> 16) + kUlawBias, 32767U);
    const unsigned segment = std::bit_width(biased) - 8;
    return ~((sample < 0 ? 128U : 0U) | segment << 4U | (biased >> (segment + 3) & 15U)) << 24U;
}

std::uint32_t toAlaw(std::int32_t sample) {
    const unsigned magnitude = std::min(std::abs(sample >> 16), 32767);
    const unsigned segment = std::bit_width(magnitude >> 8U);
    const unsigned step = magnitude >> (std::max(segment, 1U) + 3) & 15U;
    return (((sample < 0 ? 0U : 128U) | segment << 4U | step) ^ 0x55U) << 24U;
}

}  // namespace

SamplePacking SamplePacking::of(const std::string& sampleFormat, bool bigEndian) {
    const Kind kind = sampleFormat == "ulaw"           ? Kind::ulaw
                      : sampleFormat == "alaw"         ? Kind::alaw
                      : integerBits(sampleFormat) == 0 ? Kind::floatingPoint
                                                       : Kind::signedInteger;
    return {kind, sampleBytes(sampleFormat), bigEndian};
}

bool SamplePacking::isKnown() const {
    if (kind == Kind::floatingPoint) return bytes == 4 || bytes == 8;
    return bytes == 1 || (kind == Kind::signedInteger && bytes >= 2 && bytes <= 4);
}

std::string SamplePacking::sampleFormat() const {
    if (kind == Kind::floatingPoint) return bytes == 4 ? "float" : "double";
    return kind == Kind::ulaw ? "ulaw" : kind == Kind::alaw ? "alaw" : integerFormatName(8 * static_cast<int>(bytes));
}

void SamplePacking::unpack(std::string_view packed, std::span<float> samples) const {
    const std::uint32_t offset = kind == Kind::unsignedInteger ? 1U << 31U : 0;
    const auto fromInteger = [=](std::uint32_t word) {
        return static_cast<float>(static_cast<std::int32_t>(word ^ offset)) * 0x1p-31F;
    };
    const auto fromFloat = [](std::uint32_t word) { return std::bit_cast<float>(word); };
    const auto fromDouble = [](std::uint64_t word) { return static_cast<float>(std::bit_cast<double>(word)); };
    if (kind == Kind::ulaw) return loadWords<1>(packed, bigEndian, samples, fromUlaw);
    if (kind == Kind::alaw) return loadWords<1>(packed, bigEndian, samples, fromAlaw);
    if (bytes == 8) return loadWords<8>(packed, bigEndian, samples, fromDouble);
    if (kind == Kind::floatingPoint) return loadWords<4>(packed, bigEndian, samples, fromFloat);
    if (bytes == 1) return loadWords<1>(packed, bigEndian, samples, fromInteger);
    if (bytes == 2) return loadWords<2>(packed, bigEndian, samples, fromInteger);
    if (bytes == 3) return loadWords<3>(packed, bigEndian, samples, fromInteger);
    loadWords<4>(packed, bigEndian, samples, fromInteger);
}

void SamplePacking::pack(std::span<const std::int32_t> samples, char* packed) const {
    const std::uint32_t offset = kind == Kind::unsignedInteger ? 1U << 31U : 0;
    const auto toInteger = [=](std::int32_t sample) { return static_cast<std::uint32_t>(sample) ^ offset; };
    if (kind == Kind::ulaw) return storeWords<1>(samples, bigEndian, packed, toUlaw);
    if (kind == Kind::alaw) return storeWords<1>(samples, bigEndian, packed, toAlaw);
    if (bytes == 1) return storeWords<1>(samples, bigEndian, packed, toInteger);
    if (bytes == 2) return storeWords<2>(samples, bigEndian, packed, toInteger);
    if (bytes == 3) return storeWords<3>(samples, bigEndian, packed, toInteger);
    storeWords<4>(samples, bigEndian, packed, toInteger);
}

void SamplePacking::pack(std::span<const float> samples, char* packed) const {
    const auto toFloat = [](float sample) { return std::bit_cast<std::uint32_t>(sample); };
    const auto toDouble = [](double sample) { return std::bit_cast<std::uint64_t>(sample); };
    if (bytes == 8) return storeWords<8>(samples, bigEndian, packed, toDouble);
    storeWords<4>(samples, bigEndian, packed, toFloat);
}

}  // namespace bandsplit
