#pragma once

#include <ogg/ogg.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "clients/cli/files/read/byte_source.hpp"

namespace bandsplit {

/// The packets of an Ogg file, page by page and link by link: a chained file is several whole ones in a row.
/// It fails on a page that is missing, has a wrong checksum or is cut short.
class OggPackets {
public:
    explicit OggPackets(ByteSource& source) : source_(source) { ogg_stream_init(&stream_, 0); }
    ~OggPackets() { ogg_stream_clear(&stream_); }
    OggPackets(const OggPackets&) = delete;
    OggPackets& operator=(const OggPackets&) = delete;

    struct Page {
        /// Those that end on this page. They are valid until the next call.
        std::vector<ogg_packet> packets;
        std::int64_t granule;
        bool beginsLink;
        bool endsLink;
    };

    /// The next page of the first stream of each link. Nothing at the end of the file.
    std::optional<Page> nextPage();
    /// Whether a link had further streams, such as video.
    bool hasOtherStreams() const { return hasOtherStreams_; }

private:
    bool readPage(ogg_page& page);

    ByteSource& source_;
    ogg_stream_state stream_{};
    std::string bytes_;
    bool inLink_ = false;
    bool hasAudio_ = false;
    bool afterFirstPages_ = true;
    bool hasOtherStreams_ = false;
    long pageNumber_ = 0;
};

/// The length of the page that the bytes begin, or 0 if they do not hold its whole header.
std::size_t oggPageBytes(std::string_view bytes);

}  // namespace bandsplit
