#include "protocol/osc/framing.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace bandsplit {
namespace {

using namespace std::string_literals;
using Frames = std::vector<std::string>;

Frames decodeInPieces(StreamDecoder& decoder, std::string_view stream, std::size_t piece) {
    Frames frames;
    for (std::size_t at = 0; at < stream.size() + piece; at += piece) {
        at < stream.size() ? decoder.feed(stream.substr(at, piece)) : decoder.finish();
        while (const auto frame = decoder.next()) frames.emplace_back(*frame);
    }
    return frames;
}

Frames decodeStream(const std::string& stream) {
    StreamDecoder decoder;
    return decodeInPieces(decoder, stream, 4096);
}

TEST(Framing, HasTheBytesOfRfc1055AndOsc) {
    std::string stream;
    appendFramed(stream, Framing::doubleSlip, "\xc0/\xdb");
    appendFramed(stream, Framing::length, "/a\0\0"s);
    EXPECT_EQ(stream, "\xc0\xdb\xdc/\xdb\xdd\xc0\0\0\0\4/a\0\0"s);
}

TEST(Framing, IsDetectedHoweverTheBytesArrive) {
    const Frames packets{"/a\0\0,i\0\0\n\xc0\xdb\xdc"s, "#bundle\0\0\0\0\0\0\0\0\1"s, "/b\0\0"s};
    const Frames lines{"# a comment", "/band/1/gain -6;", "/ping"};
    for (const Framing framing : {Framing::length, Framing::slip, Framing::doubleSlip, Framing::text}) {
        for (std::size_t first = 0; first < 2; ++first) {
            const Frames& all = framing == Framing::text ? lines : packets;
            const Frames frames(all.begin() + first, all.end());
            std::string stream;
            for (const std::string& frame : frames) appendFramed(stream, framing, frame);
            for (std::size_t piece = 1; piece <= stream.size(); ++piece) {
                StreamDecoder decoder;
                ASSERT_EQ(decodeInPieces(decoder, stream, piece), frames);
                ASSERT_EQ(decoder.framing(), framing);
            }
        }
    }
}

TEST(Framing, TakesAnyLineEnd) { EXPECT_EQ(decodeStream("\n/a\r\n/b\r/c\n\n/d"), (Frames{"/a", "/b", "/c", "/d"})); }

TEST(Framing, GivesNothingOfWhatABrowserSends) {
    for (const std::string& stream : {"POST / HTTP/1.1\r\n\r\n/master/mute 1\n"s, "patch /x HTTP/1.1\r\n/ping\n"s,
                                      "GET /" + std::string(2 * kMaxLineBytes, 'a'), "\x16\x03\x01\0\xc0/a\0\0\xc0"s}) {
        StreamDecoder decoder;
        decoder.feed(stream);
        EXPECT_THROW(decoder.next(), FramingError);
        EXPECT_FALSE(decoder.framing());
    }
}

TEST(Framing, RefusesWhatIsTooLargeOrCutShort) {
    StreamDecoder announced;
    announced.feed("\x04\0\0\1"s);
    EXPECT_THROW(announced.next(), FramingError);
    EXPECT_EQ(decodeStream(std::string(kMaxLineBytes, '/')).size(), 1U);
    EXPECT_THROW(decodeStream(std::string(kMaxLineBytes + 1, '/')), FramingError);
    EXPECT_THROW(decodeStream("\0\0\0\x08/a\0\0"s), FramingError);
    EXPECT_THROW(decodeStream("\xc0/a\0\0"s), FramingError);
}

}  // namespace
}  // namespace bandsplit
