#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/osc/message.hpp"

namespace bandsplit {

inline constexpr std::size_t kMaxAddressBytes = 256;
inline constexpr std::size_t kMaxBundleDepth = 8;
inline constexpr std::size_t kMaxPacketMessages = 16384;
/// Over all the messages of a packet.
inline constexpr std::size_t kMaxPacketArguments = 1U << 20U;

/// Seconds since 1900, with 32 bits of fraction.
using Timetag = std::uint64_t;
inline constexpr Timetag kImmediately = 1;

Timetag timetagAt(std::chrono::system_clock::time_point time);
/// Right for times within 68 years of each other, also across the wrap in 2036.
double secondsBetween(Timetag from, Timetag to);

/// Messages that take effect together.
struct Bundle {
    Timetag time = kImmediately;
    std::vector<Message> messages;
    bool operator==(const Bundle&) const = default;
};

/// The messages of an OSC packet, with one Bundle for each time in it. Any bytes are safe. `h d T F` become numbers and
/// `S` a string, `N I` and array brackets are left out. Throws Refusal if any part is malformed or past a limit.
std::vector<Bundle> decodePacket(std::string_view bytes);

std::string encodeMessage(const Message& message);
std::string encodeBundle(Timetag time, std::span<const Message> messages);

}  // namespace bandsplit
