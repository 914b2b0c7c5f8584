#include "clients/cli/files/read/format_chunks.hpp"

#include <bit>
#include <cmath>

#include "clients/cli/files/chunk_syntax.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

int wholeRateHz(double rateHz) { return rateHz >= 1 && rateHz < 2e9 ? static_cast<int>(std::lround(rateHz)) : 0; }

std::optional<SamplePacking> ifKnown(SamplePacking packing) {
    return packing.isKnown() ? std::optional(packing) : std::nullopt;
}

}  // namespace

std::optional<SamplePacking> readWaveFormat(std::string_view fmt, bool bigEndian, AudioFormat& format) {
    using enum SamplePacking::Kind;
    const auto field = [&](std::size_t at, std::size_t bytes) { return numberAt(fmt, at, bytes, bigEndian); };
    std::uint64_t tag = field(0, 2);
    format.channels = field(2, 2);
    format.rateHz = wholeRateHz(static_cast<double>(field(4, 4)));
    if (tag == 0xFFFE) {
        format.speakers = speakersOfMask(field(20, 4), format.channels);
        format.bFormat = sliceOf(fmt, 26, kBFormatSubformat.size()) == kBFormatSubformat;
        tag = field(24, 2);
    }
    // 20 or 24 bits may lie in wider slots, which only the size of a frame tells.
    std::size_t bytes = (field(14, 2) + 7) / 8;
    const std::size_t slotBytes = field(12, 2) / std::max<std::size_t>(1, format.channels);
    if (bytes == 3 && slotBytes == 4) bytes = slotBytes;
    if (tag == 1) return ifKnown({bytes == 1 ? unsignedInteger : signedInteger, bytes, bigEndian});
    if (tag == 3) return ifKnown({floatingPoint, bytes, bigEndian});
    if (tag == 6 || tag == 7) return SamplePacking{tag == 6 ? alaw : ulaw, 1};
    return std::nullopt;
}

std::optional<SamplePacking> readAiffFormat(std::string_view comm, AudioFormat& format) {
    using enum SamplePacking::Kind;
    format.channels = bigAt(comm, 0, 2);
    // An 80-bit float.
    const int exponent = static_cast<int>(bigAt(comm, 8, 2)) - 16383 - 63;
    format.rateHz = wholeRateHz(std::ldexp(static_cast<double>(bigAt(comm, 10, 8)), exponent));
    const std::size_t bytes = (bigAt(comm, 6, 2) + 7) / 8;
    const std::string coding = lowerCase(sliceOf(comm, 18, 4));
    if (coding.size() < 4 || coding == "none" || coding == "twos") return ifKnown({signedInteger, bytes, true});
    if (coding == "sowt") return ifKnown({signedInteger, bytes, false});
    if (coding == "raw ") return ifKnown({unsignedInteger, bytes, true});
    if (coding == "in24" || coding == "42ni") return SamplePacking{signedInteger, 3, coding == "in24"};
    if (coding == "in32" || coding == "23ni") return SamplePacking{signedInteger, 4, coding == "in32"};
    if (coding == "fl32" || coding == "fl64") return SamplePacking::of(coding == "fl32" ? "float" : "double", true);
    if (coding == "ulaw" || coding == "alaw") return SamplePacking::of(coding, true);
    return std::nullopt;
}

std::optional<SamplePacking> readCafFormat(std::string_view desc, AudioFormat& format) {
    using enum SamplePacking::Kind;
    format.rateHz = wholeRateHz(std::bit_cast<double>(bigAt(desc, 0, 8)));
    format.channels = bigAt(desc, 24, 4);
    const std::string coding(sliceOf(desc, 8, 4));
    if (coding == "ulaw" || coding == "alaw") return SamplePacking::of(coding, true);
    if (coding != "lpcm") return std::nullopt;
    const std::uint64_t flags = bigAt(desc, 12, 4);
    const std::size_t bytes = bigAt(desc, 16, 4) / std::max<std::size_t>(1, format.channels);
    return ifKnown({(flags & 1U) != 0 ? floatingPoint : signedInteger, bytes, (flags & 2U) == 0});
}

}  // namespace bandsplit
