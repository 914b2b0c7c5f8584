#include "clients/cli/files/write/pcm_headers.hpp"

#include <bit>
#include <stdexcept>

#include "clients/cli/files/apple_speakers.hpp"
#include "clients/cli/files/chunk_syntax.hpp"
#include "clients/cli/files/metadata/chunks.hpp"

namespace bandsplit {
namespace {

/// As a size of 32 bits, it also stands for "unknown" and for "see ds64".
constexpr std::uint64_t kLargest32 = 0xFFFFFFFF;

std::uint64_t frameBytesOf(const AudioFormat& format) { return format.channels * sampleBytes(format.sampleFormat); }

bool isCompanded(const AudioFormat& format) { return format.sampleFormat.ends_with("law"); }

std::string joinChunks(const StoredChunks& chunks, const ChunkSyntax& syntax) {
    std::string bytes;
    for (const StoredChunk& chunk : chunks) bytes += syntax.chunk(chunk.name, chunk.bytes);
    return bytes;
}

/// `fmt `, and `fact` where it is due.
std::string waveFormatChunks(const AudioFormat& format, std::uint64_t frames, const ChunkSyntax& syntax) {
    const std::string& name = format.sampleFormat;
    const std::uint64_t tag = name == "ulaw" ? 7 : name == "alaw" ? 6 : integerBits(name) == 0 ? 3 : 1;
    const bool extensible = !format.speakers.empty();
    const std::string bits = littleBytes(8 * sampleBytes(name), 2);
    std::string fmt = littleBytes(extensible ? 0xFFFE : tag, 2) + littleBytes(format.channels, 2) +
                      littleBytes(format.rateHz, 4) + littleBytes(format.rateHz * frameBytesOf(format), 4) +
                      littleBytes(frameBytesOf(format), 2) + bits;
    if (extensible) {
        fmt += littleBytes(22, 2) + bits + littleBytes(maskOfSpeakers(format.speakers), 4) + littleBytes(tag, 2);
        fmt += format.bFormat ? kBFormatSubformat : kWaveSubformat;
    } else if (tag != 1) {
        fmt += littleBytes(0, 2);
    }
    const std::string fact =
        littleBytes(syntax.sizeBytes == 4 ? std::min(frames, kLargest32) : frames, syntax.sizeBytes);
    return syntax.chunk("fmt ", fmt) + (tag != 1 ? syntax.chunk("fact", fact) : "");
}

std::string waveHeader(const AudioFormat& format, std::optional<std::uint64_t> frames) {
    constexpr std::size_t kDs64ChunkBytes = 36;
    const std::string chunks = waveFormatChunks(format, frames.value_or(0), kRiffSyntax) +
                               joinChunks(riffChunksOf(format.metadata), kRiffSyntax) +
                               joinChunks(riffTagChunksOf(format.metadata, format.rateHz), kRiffSyntax);
    const auto outline = [&](const char* magic, std::uint64_t total, const std::string& first, std::uint64_t audio) {
        return kRiffSyntax.header(magic, total) + "WAVE" + first + chunks + kRiffSyntax.header("data", audio);
    };
    if (!frames) return outline("RIFF", kLargest32, "", kLargest32);
    const std::uint64_t audioBytes = *frames * frameBytesOf(format);
    const std::uint64_t totalBytes = 4 + chunks.size() + 8 + audioBytes + audioBytes % 2;
    if (format.container == Container::wav && totalBytes < kLargest32)
        return outline("RIFF", totalBytes, "", audioBytes);
    const std::string sizes = littleBytes(totalBytes + kDs64ChunkBytes, 8) + littleBytes(audioBytes, 8) +
                              littleBytes(*frames, 8) + littleBytes(0, 4);
    return outline("RF64", kLargest32, kRiffSyntax.chunk("ds64", sizes), kLargest32);
}

std::string wave64Header(const AudioFormat& format, std::uint64_t frames) {
    const std::uint64_t audioBytes = frames * frameBytesOf(format);
    const std::string rest = "wave" + std::string(kWave64Suffix) + waveFormatChunks(format, frames, kWave64Syntax) +
                             joinChunks(format.metadata.chunks, kWave64Syntax) +
                             kWave64Syntax.header("data", audioBytes);
    return kWave64Syntax.header(kWave64Magic, rest.size() + audioBytes) + rest;
}

std::string aiffHeader(const AudioFormat& format, std::uint64_t frames) {
    const std::string& name = format.sampleFormat;
    const std::string coding = name == "float" ? "fl32" : name == "double" ? "fl64" : isCompanded(format) ? name : "";
    const auto rate = static_cast<std::uint64_t>(format.rateHz);
    std::string comm = bigBytes(format.channels, 2) + bigBytes(frames, 4) + bigBytes(8 * sampleBytes(name), 2) +
                       bigBytes(16382 + std::bit_width(rate), 2) + bigBytes(rate << std::countl_zero(rate), 8);
    std::string rest = "AIFF";
    if (!coding.empty()) {
        comm += coding + bigBytes(0, 2);
        rest = "AIFC" + kAiffSyntax.chunk("FVER", bigBytes(0xA2805140, 4));
    }
    rest += kAiffSyntax.chunk("COMM", comm);
    if (!unlessPlain(format.speakers).empty()) rest += kAiffSyntax.chunk("CHAN", appleLayoutOf(format.speakers));
    const std::uint64_t audioBytes = frames * frameBytesOf(format);
    rest += joinChunks(aiffChunksOf(format.metadata, format.rateHz), kAiffSyntax);
    rest += kAiffSyntax.header("SSND", 8 + audioBytes) + bigBytes(0, 8);
    if (rest.size() + audioBytes >= kLargest32)
        throw std::invalid_argument("AIFF holds at most 4 GB; use .wav or .caf");
    return kAiffSyntax.header("FORM", rest.size() + audioBytes + audioBytes % 2) + rest;
}

std::string cafHeader(const AudioFormat& format, std::uint64_t frames) {
    const std::string& name = format.sampleFormat;
    const std::string desc = bigBytes(std::bit_cast<std::uint64_t>(static_cast<double>(format.rateHz)), 8) +
                             (isCompanded(format) ? name : "lpcm") + bigBytes(integerBits(name) == 0 ? 1 : 0, 4) +
                             bigBytes(frameBytesOf(format), 4) + bigBytes(1, 4) + bigBytes(format.channels, 4) +
                             bigBytes(8 * sampleBytes(name), 4);
    std::string header = "caff" + bigBytes(0x00010000, 4) + kCafSyntax.chunk("desc", desc);
    if (!unlessPlain(format.speakers).empty()) header += kCafSyntax.chunk("chan", appleLayoutOf(format.speakers));
    return header + joinChunks(cafChunksOf(format.metadata), kCafSyntax) +
           kCafSyntax.header("data", 4 + frames * frameBytesOf(format)) + bigBytes(0, 4);
}

std::string auHeader(const AudioFormat& format, std::uint64_t frames) {
    const std::string& name = format.sampleFormat;
    const std::size_t bytes = sampleBytes(name);
    const std::size_t coding = name == "ulaw"           ? 1
                               : name == "alaw"         ? 27
                               : integerBits(name) == 0 ? 5 + bytes / 4
                                                        : 1 + bytes;
    const std::string note = auNoteOf(format.metadata);
    return ".snd" + bigBytes(24 + note.size(), 4) + bigBytes(std::min(frames * frameBytesOf(format), kLargest32), 4) +
           bigBytes(coding, 4) + bigBytes(format.rateHz, 4) + bigBytes(format.channels, 4) + note;
}

}  // namespace

SamplePacking packingOf(const AudioFormat& format) {
    using enum Container;
    const bool bigEndian = format.container == aiff || format.container == caf || format.container == au;
    if (!bigEndian && format.sampleFormat == "pcm8") return {SamplePacking::Kind::unsignedInteger, 1};
    return SamplePacking::of(format.sampleFormat, bigEndian);
}

std::string pcmHeaderOf(const AudioFormat& format, std::optional<std::uint64_t> frames) {
    switch (format.container) {
        case Container::w64:
            return wave64Header(format, frames.value());
        case Container::aiff:
            return aiffHeader(format, frames.value());
        case Container::caf:
            return cafHeader(format, frames.value());
        case Container::au:
            return auHeader(format, frames.value());
        default:
            return waveHeader(format, frames);
    }
}

std::string pcmPaddingOf(const AudioFormat& format, std::uint64_t frames) {
    using enum Container;
    // Some programs would play the padding of Wave64, which is optional at the end of a file.
    const bool isPadded = format.container == wav || format.container == rf64 || format.container == aiff;
    return isPadded && frames * frameBytesOf(format) % 2 != 0 ? std::string(1, '\0') : "";
}

}  // namespace bandsplit
