#include "clients/cli/files/metadata/chunks.hpp"
#include "clients/cli/files/read/pcm_decoder.hpp"

namespace bandsplit {

std::unique_ptr<AudioDecoder> openAuFile(ByteSource& source) {
    constexpr std::size_t kHeaderBytes = 24;
    static const std::map<std::uint64_t, std::string> kFormats{{1, "ulaw"},  {2, "pcm8"},  {3, "pcm16"},  {4, "pcm24"},
                                                               {5, "pcm32"}, {6, "float"}, {7, "double"}, {27, "alaw"}};
    const std::string header(source.peek(kHeaderBytes));
    const bool bigEndian = header.starts_with(".snd");
    if (!bigEndian && !header.starts_with("dns.")) return nullptr;
    const auto field = [&](std::size_t index) { return numberAt(header, 4 * index, 4, bigEndian); };
    const std::uint64_t fileStart = source.position();
    const std::string_view head = source.take(std::min<std::uint64_t>(field(1), 16U << 20U));
    if (field(1) < kHeaderBytes || head.size() < field(1)) source.failDamaged("its header is not whole");

    AudioFormat format{.rateHz = static_cast<int>(field(4)),
                       .channels = field(5),
                       .container = Container::au,
                       .metadata = metadataOfAuNote(head.substr(kHeaderBytes))};
    if (!kFormats.contains(field(3))) return openCodedSamples(source, fileStart, format);
    return std::make_unique<PcmDecoder>(source, std::move(format), SamplePacking::of(kFormats.at(field(3)), bigEndian),
                                        AudioExtent(source, field(2), std::nullopt));
}

}  // namespace bandsplit
