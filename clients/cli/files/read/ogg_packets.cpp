#include "clients/cli/files/read/ogg_packets.hpp"

#include "clients/cli/files/bytes.hpp"
#include "clients/cli/files/metadata/id3.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kOggFixedHeaderBytes = 27;
constexpr std::size_t kOggChecksumAt = 22;

std::size_t oggHeaderBytes(std::string_view bytes) { return kOggFixedHeaderBytes + bigAt(bytes, 26, 1); }

}  // namespace

std::size_t oggPageBytes(std::string_view bytes) {
    std::size_t total = oggHeaderBytes(bytes);
    if (!bytes.starts_with("OggS") || bytes.size() < total) return 0;
    for (const unsigned char segment : bytes.substr(kOggFixedHeaderBytes, total - kOggFixedHeaderBytes))
        total += segment;
    return total;
}

bool OggPackets::readPage(ogg_page& page) {
    while (const std::size_t tagBytes = inLink_ ? 0 : id3TagBytes(source_.peek(kId3HeaderBytes)))
        source_.take(tagBytes);
    const std::string where = " at byte " + std::to_string(source_.position());
    const std::string_view head = source_.peek(kOggFixedHeaderBytes + 255);
    if (head.empty()) return false;
    const std::size_t size = oggPageBytes(head);
    if (size == 0 && !inLink_ && !head.starts_with("OggS")) {
        // After the last link there may be a tag or padding, but no more pages.
        while (source_.peek(4096).find("OggS") == std::string_view::npos) {
            if (source_.take(4092).empty()) return false;
        }
    }
    bytes_ = source_.take(size);
    if (size == 0 || bytes_.size() < size) source_.failDamaged("there is no whole page" + where);

    auto* start = reinterpret_cast<unsigned char*>(bytes_.data());
    const auto headerBytes = static_cast<long>(oggHeaderBytes(bytes_));
    page = {start, headerBytes, start + headerBytes, static_cast<long>(size) - headerBytes};
    const std::uint64_t checksum = littleAt(bytes_, kOggChecksumAt, 4);
    ogg_page_checksum_set(&page);
    if (checksum != littleAt(bytes_, kOggChecksumAt, 4))
        source_.failDamaged("the page" + where + " has a wrong checksum");
    return true;
}

std::optional<OggPackets::Page> OggPackets::nextPage() {
    for (ogg_page page{}; readPage(page);) {
        const bool isFirst = ogg_page_bos(&page) != 0;
        const bool beginsLink = isFirst && afterFirstPages_;
        afterFirstPages_ = !isFirst;
        if (beginsLink) ogg_stream_reset_serialno(&stream_, ogg_page_serialno(&page));
        if (ogg_page_serialno(&page) != stream_.serialno) {
            if (!isFirst && !hasOtherStreams_) source_.failDamaged("the start of one of its parts is missing");
            hasOtherStreams_ = true;
            continue;
        }
        // A capture of a broadcast joins in after the headers, whose pages have the position 0.
        const bool joinsIn = !hasAudio_ && ogg_page_pageno(&page) > pageNumber_ + 8;
        if (!beginsLink && !joinsIn && ogg_page_pageno(&page) != pageNumber_ + 1) {
            source_.failDamaged("a page is missing before byte " + std::to_string(source_.position() - bytes_.size()));
        }
        pageNumber_ = ogg_page_pageno(&page);
        inLink_ = ogg_page_eos(&page) == 0;
        hasAudio_ = !beginsLink && (hasAudio_ || ogg_page_granulepos(&page) > 0);

        Page found{{}, ogg_page_granulepos(&page), beginsLink, !inLink_};
        if (ogg_stream_pagein(&stream_, &page) != 0) source_.failDamaged("a page is of an unknown version");
        ogg_packet packet{};
        for (int status = 0; (status = ogg_stream_packetout(&stream_, &packet)) != 0;) {
            if (status > 0) found.packets.push_back(packet);
        }
        return found;
    }
    if (inLink_) source_.warn("its last page is missing, so it may be cut short. It is read to its end");
    return std::nullopt;
}

}  // namespace bandsplit
