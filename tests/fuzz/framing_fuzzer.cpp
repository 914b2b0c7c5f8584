#include <vector>

#include "protocol/osc/framing.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace bandsplit::test {
namespace {

struct Decoded {
    std::vector<std::string> packets;
    std::optional<Framing> framing;
    bool failed = false;
};

Decoded decodeInPieces(std::string_view bytes, std::size_t pieceBytes, std::optional<Framing> framing) {
    StreamDecoder decoder(framing);
    Decoded decoded;
    try {
        for (std::size_t at = 0; at < bytes.size(); at += pieceBytes) {
            decoder.feed(bytes.substr(at, pieceBytes));
            if (at + pieceBytes >= bytes.size()) decoder.finish();
            while (const auto packet = decoder.next()) decoded.packets.emplace_back(*packet);
        }
    } catch (const FramingError&) {
        decoded.failed = true;
    }
    decoded.framing = decoder.framing();
    return decoded;
}

}  // namespace

void fuzzOne(std::string_view bytes) {
    const Decoded whole = decodeInPieces(bytes, bytes.size(), std::nullopt);
    for (const std::size_t pieceBytes : {std::size_t{1}, 2 + bytes.size() % 7}) {
        const Decoded pieces = decodeInPieces(bytes, pieceBytes, std::nullopt);
        require(pieces.packets == whole.packets && pieces.failed == whole.failed,
                "the way a stream arrives changes nothing");
    }
    if (bytes.empty()) return;
    for (const Framing framing : {Framing::length, Framing::slip, Framing::doubleSlip}) {
        std::string packet(bytes);
        packet.resize((packet.size() + 3) / 4 * 4);
        std::string stream;
        appendFramed(stream, framing, packet);
        require(decodeInPieces(stream, 5, framing).packets == std::vector{packet}, "any packet survives its framing");
    }
}

}  // namespace bandsplit::test
