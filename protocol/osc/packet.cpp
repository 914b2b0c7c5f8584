#include "protocol/osc/packet.hpp"

#include <lo/lo_lowlevel.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>
#include <map>
#include <memory>
#include <utility>

#include "protocol/osc/big_endian.hpp"

namespace bandsplit {
namespace {

constexpr std::string_view kBundleMark("#bundle\0", 8);
constexpr std::size_t kMaxTextCopiedBytes = 65536;
constexpr std::uint64_t kSecondsFrom1900To1970 = 2208988800;

struct FreeLoMessage {
    void operator()(void* message) const { lo_message_free(static_cast<lo_message>(message)); }
};
using LoMessage = std::unique_ptr<std::remove_pointer_t<lo_message>, FreeLoMessage>;

/// The fields of a packet, each checked against its end. liblo is given nothing that has not been through here.
struct PacketFields {
    std::string_view rest;
    std::string address = "/";  // to blame

    [[noreturn]] void refuse(const std::string& reason) const { throw Refusal(address, reason); }

    std::string_view take(std::uint64_t bytes) {
        const std::uint64_t padded = (bytes + 3) / 4 * 4;
        if (padded > rest.size()) refuse("the packet is cut short");
        const std::string_view field = rest.substr(0, bytes);
        rest.remove_prefix(padded);
        return field;
    }
    std::string_view takeSized() { return take(readBigEndian(take(4))); }
    std::string_view takeString() {
        const std::size_t length = std::min(rest.size(), rest.find('\0'));
        return take(length + 1).substr(0, length);
    }
    void skipArgument(char type) {
        if (type == 'i' || type == 'f') {
            take(4);
        } else if (type == 'h' || type == 'd') {
            take(8);
        } else if (type == 's' || type == 'S') {
            takeString();
        } else if (type == 'b') {
            takeSized();
        } else if (std::string_view("TFNI[]").find(type) == std::string_view::npos) {
            refuse(std::string("the OSC type '") + (type > ' ' && type <= '~' ? type : '?') + "' is not supported");
        }
    }
};

/// liblo's pointers can be misaligned.
template <typename Value>
Value copyLoValue(const void* from) {
    Value value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

void appendLoArgument(Arguments& arguments, char type, const void* value) {
    if (type == 'i') arguments.emplace_back(copyLoValue<std::int32_t>(value));
    if (type == 'f') arguments.emplace_back(static_cast<double>(copyLoValue<float>(value)));
    if (type == 'd') arguments.emplace_back(copyLoValue<double>(value));
    if (type == 'T' || type == 'F') arguments.emplace_back(std::int32_t{type == 'T'});
    if (type == 's' || type == 'S') arguments.emplace_back(std::string(static_cast<const char*>(value)));
    if (type == 'h') {
        const auto wide = copyLoValue<std::int64_t>(value);
        const bool fits = std::in_range<std::int32_t>(wide);
        arguments.push_back(fits ? Argument(static_cast<std::int32_t>(wide)) : Argument(static_cast<double>(wide)));
    }
    if (type == 'b') {
        const auto* bytes = static_cast<const std::uint8_t*>(value) + 4;
        arguments.emplace_back(Blob(bytes, bytes + copyLoValue<std::uint32_t>(value)));
    }
}

void appendOscString(std::string& bytes, std::string_view text) {
    bytes += text;
    bytes.append(4 - text.size() % 4, '\0');
}

class PacketDecoder {
public:
    std::vector<Bundle> decode(std::string_view bytes) && {
        addElement(bytes, kImmediately, 0);
        return std::move(bundles_);
    }

private:
    void addElement(std::string_view bytes, Timetag time, std::size_t depth) {
        PacketFields fields{bytes};
        if (bytes.ends_with('\n') && bytes.find('\0') == std::string_view::npos) {
            fields.refuse("not OSC: text lines need a TCP connection of their own");
        }
        if (bytes.starts_with('/')) return addMessage(fields, time);
        if (!bytes.starts_with(kBundleMark)) fields.refuse("not OSC: a packet starts with / or #bundle");
        if (depth == kMaxBundleDepth) fields.refuse("bundles may be " + std::to_string(depth) + " deep at most");
        fields.take(kBundleMark.size());
        Timetag own = Timetag{readBigEndian(fields.take(4))} << 32U;
        own |= readBigEndian(fields.take(4));
        // A bundle is never earlier than the one around it. Some senders write 0 for "immediately".
        if (own > kImmediately && (time == kImmediately || secondsBetween(time, own) > 0)) time = own;
        while (!fields.rest.empty()) addElement(fields.takeSized(), time, depth + 1);
    }

    void addMessage(PacketFields& fields, Timetag time) {
        const std::string_view address = fields.takeString();
        fields.address = address.substr(0, kMaxAddressBytes);
        if (address.size() > kMaxAddressBytes) refuseOver(fields, "an address", kMaxAddressBytes, "bytes");
        if (++messages_ > kMaxPacketMessages) refuseOver(fields, "a packet", kMaxPacketMessages, "messages");
        // The oldest senders leave out the type tags when there are no arguments.
        Arguments arguments = fields.rest.empty() ? Arguments() : takeArguments(fields);
        const auto [place, isNew] = placeOfTime_.try_emplace(time, bundles_.size());
        if (isNew) bundles_.push_back({time, {}});
        bundles_[place->second].messages.push_back({std::move(fields.address), std::move(arguments)});
    }

    Arguments takeArguments(PacketFields& fields) {
        if (!fields.rest.starts_with(',')) fields.refuse("the message has no type tags");
        std::string types(fields.takeString());
        arguments_ += types.size() - 1;
        if (arguments_ > kMaxPacketArguments) refuseOver(fields, "a packet", kMaxPacketArguments, "arguments");
        const std::string_view values = fields.rest;
        for (const char type : std::string_view(types).substr(1)) fields.skipArgument(type);
        if (!fields.rest.empty()) fields.refuse("the message has bytes after its last argument");

        // A script may have many megabytes, which liblo would copy twice more.
        if (types == ",s" && values.size() > kMaxTextCopiedBytes) {
            Arguments text;
            text.emplace_back(std::string(values.substr(0, values.find('\0'))));
            return text;
        }
        std::erase_if(types, [](char type) { return type == '[' || type == ']'; });  // liblo has no arrays
        std::string flat;
        appendOscString(flat, "/");
        appendOscString(flat, types);
        flat += values;
        const LoMessage message(lo_message_deserialise(flat.data(), flat.size(), nullptr));
        if (!message) fields.refuse("the message's padding is not zero");
        lo_arg** value = lo_message_get_argv(message.get());
        Arguments arguments;
        arguments.reserve(types.size() - 1);
        for (std::size_t i = 1; i < types.size(); ++i) appendLoArgument(arguments, types[i], value[i - 1]);
        return arguments;
    }

    static void refuseOver(const PacketFields& fields, const std::string& what, std::size_t limit, const char* unit) {
        fields.refuse(what + " may have " + std::to_string(limit) + " " + unit + " at most");
    }

    std::vector<Bundle> bundles_;
    std::map<Timetag, std::size_t> placeOfTime_;
    std::size_t messages_ = 0;
    std::size_t arguments_ = 0;
};

/// Not by liblo, which has no empty blob.
struct ArgumentEncoder {
    std::string types = ",";
    std::string values;

    void operator()(std::int32_t number) {
        types += 'i';
        appendBigEndian(values, static_cast<std::uint32_t>(number));
    }
    void operator()(double number) {
        constexpr double kLargest = std::numeric_limits<float>::max();
        const auto narrow =
            static_cast<float>(std::isfinite(number) ? std::clamp(number, -kLargest, kLargest) : number);
        types += 'f';
        appendBigEndian(values, std::bit_cast<std::uint32_t>(narrow));
    }
    void operator()(const std::string& text) {
        types += 's';
        appendOscString(values, std::string_view(text).substr(0, text.find('\0')));
    }
    void operator()(const Word& word) { (*this)(word.text); }
    void operator()(const Blob& blob) {
        types += 'b';
        appendBigEndian(values, static_cast<std::uint32_t>(blob.size()));
        values.append(blob.begin(), blob.end());
        values.append((4 - blob.size() % 4) % 4, '\0');
    }
};

}  // namespace

Timetag timetagAt(std::chrono::system_clock::time_point time) {
    constexpr std::uint64_t kGiga = 1'000'000'000;
    const auto nanoseconds = static_cast<std::uint64_t>(std::chrono::nanoseconds(time.time_since_epoch()).count());
    return (nanoseconds / kGiga + kSecondsFrom1900To1970) << 32U | (nanoseconds % kGiga << 32U) / kGiga;
}

double secondsBetween(Timetag from, Timetag to) {
    return static_cast<double>(static_cast<std::int64_t>(to - from)) * 0x1p-32;
}

std::vector<Bundle> decodePacket(std::string_view bytes) { return PacketDecoder().decode(bytes); }

std::string encodeMessage(const Message& message) {
    ArgumentEncoder encoder;
    for (const Argument& argument : message.arguments) std::visit(encoder, argument);
    std::string bytes;
    appendOscString(bytes, std::string_view(message.address).substr(0, message.address.find('\0')));
    appendOscString(bytes, encoder.types);
    return bytes += encoder.values;
}

std::string encodeBundle(Timetag time, std::span<const Message> messages) {
    std::string bytes(kBundleMark);
    appendBigEndian(bytes, static_cast<std::uint32_t>(time >> 32U));
    appendBigEndian(bytes, static_cast<std::uint32_t>(time));
    for (const Message& message : messages) {
        const std::string element = encodeMessage(message);
        appendBigEndian(bytes, static_cast<std::uint32_t>(element.size()));
        bytes += element;
    }
    return bytes;
}

}  // namespace bandsplit
