#include "protocol/osc/packet.hpp"

#include <gtest/gtest.h>

#include "protocol/osc/big_endian.hpp"

namespace bandsplit {
namespace {

using namespace std::string_literals;

std::string bundleOfPackets(Timetag time, const std::vector<std::string>& packets) {
    std::string bytes = encodeBundle(time, {});
    for (const std::string& packet : packets) {
        appendBigEndian(bytes, packet.size());
        bytes += packet;
    }
    return bytes;
}

Message onlyMessage(const std::string& bytes) { return decodePacket(bytes).at(0).messages.at(0); }

TEST(Packet, HasTheBytesOfTheSpecification) {
    const std::string bytes =
        "/foo\0\0\0\0,iisff\0\0\0\0\x03\xe8\xff\xff\xff\xffhello\0\0\0\x3f\x9d\xf3\xb6\x40\xb5\xb2\x2d"s;
    const Message message{"/foo", {1000, -1, "hello"s, double{1.234F}, double{5.678F}}};
    EXPECT_EQ(encodeMessage(message), bytes);
    EXPECT_EQ(onlyMessage(bytes), message);
}

TEST(Packet, CarriesStringsAndBlobsOfEveryPadding) {
    for (std::size_t size = 0; size < 9; ++size) {
        const Message message{"/" + std::string(size, 'a'), {Blob(size, 0xC0), std::string(size, 'x'), 7}};
        EXPECT_EQ(onlyMessage(encodeMessage(message)), message);
    }
}

TEST(Packet, TurnsOtherTypesIntoOurs) {
    EXPECT_EQ(onlyMessage("/a\0\0,TFNI\0\0\0"s).arguments, (Arguments{1, 0}));
    EXPECT_EQ(
        onlyMessage("/a\0\0,ihdS\0\0\0\0\0\0\1\xff\xff\xff\xff\xff\xff\xff\xfe\x3f\xf8\0\0\0\0\0\0x\0\0\0"s).arguments,
        (Arguments{1, -2, 1.5, "x"s}));
    EXPECT_EQ(onlyMessage("/a\0\0,h\0\0\0\0\0\1\0\0\0\0"s).arguments, Arguments{0x1p32});
    EXPECT_EQ(onlyMessage("/a\0\0,[ii]\0\0\0\0\0\0\1\0\0\0\2"s).arguments, (Arguments{1, 2}));
    EXPECT_EQ(onlyMessage("/a\0\0"s), (Message{"/a", {}}));
}

TEST(Packet, GroupsNestedBundlesByTime) {
    const Message a{"/a", {}};
    const Message b{"/b", {}};
    const Timetag soon = Timetag{100} << 32U;
    const std::string inner = bundleOfPackets(soon, {encodeMessage(b), bundleOfPackets(soon - 5, {encodeMessage(a)})});
    const std::string bytes = bundleOfPackets(0, {encodeMessage(a), inner, bundleOfPackets(1, {encodeMessage(b)})});
    EXPECT_EQ(decodePacket(bytes), (std::vector<Bundle>{{kImmediately, {a, b}}, {soon, {b, a}}}));
}

TEST(Packet, RefusesEveryCutOfABundle) {
    const std::string whole = encodeBundle(1, std::vector<Message>{{"/abc", {1, "text"s, Blob(5), 0.5}}});
    for (std::size_t size = 0; size < whole.size(); ++size) {
        if (size == 16) continue;  // an empty bundle
        EXPECT_THROW(decodePacket(whole.substr(0, size)), Refusal) << size;
    }
}

TEST(Packet, RefusesWhatIsMalformed) {
    for (const std::string& bytes :
         {"/a\0\0,b\0\0"s, "/a\0\0,b\0\0\xff\xff\xff\xff"s, "/a\0\0,s\0\0wxyz"s, "/a\0\0,f\0\0\0\0"s,
          "/a\0\0,m\0\0\0\0\0\0"s, "/a\0\0,\0\0\0\0\0\0\0"s, "/a\0\0i\0\0\0"s, "abc\0"s, bundleOfPackets(1, {""})}) {
        EXPECT_THROW(decodePacket(bytes), Refusal) << testing::PrintToString(bytes);
    }
}

TEST(Packet, HasLimits) {
    std::string nested = encodeMessage({"/a", {}});
    for (std::size_t depth = 0; depth < kMaxBundleDepth; ++depth) nested = bundleOfPackets(1, {nested});
    EXPECT_EQ(onlyMessage(nested).address, "/a");
    EXPECT_THROW(decodePacket(bundleOfPackets(1, {nested})), Refusal);
    EXPECT_THROW(decodePacket(encodeBundle(1, std::vector<Message>(kMaxPacketMessages + 1, {"/a", {}}))), Refusal);
    EXPECT_THROW(decodePacket(encodeMessage({"/" + std::string(kMaxAddressBytes, 'a'), {}})), Refusal);
    EXPECT_THROW(decodePacket("/a\0\0,"s + std::string(kMaxPacketArguments + 2, 'T') + '\0'), Refusal);
}

TEST(Timetag, CountsFrom1900AndWrapsIn2036) {
    using namespace std::chrono_literals;
    const std::chrono::system_clock::time_point epoch;
    EXPECT_EQ(timetagAt(epoch + 500ms), 0x83AA7E80'80000000U);
    const auto wrap = epoch + 2085978496s;
    EXPECT_EQ(secondsBetween(timetagAt(wrap - 1s), timetagAt(wrap + 250ms)), 1.25);
}

}  // namespace
}  // namespace bandsplit
