#include "protocol/midi/event.hpp"

#include <algorithm>

namespace bandsplit {
namespace {

constexpr int kNoteOffStatus = 0x80;
constexpr int kNoteOnStatus = 0x90;
constexpr int kControllerStatus = 0xB0;
constexpr int kProgramStatus = 0xC0;
constexpr int kBendStatus = 0xE0;

}  // namespace

std::string MidiControl::text() const {
    const std::string start = std::string(kMidiKindNames.at(static_cast<int>(kind))) + " " + std::to_string(channel);
    return kind == MidiKind::bend ? start : start + " " + std::to_string(number);
}

std::optional<MidiEvent> decodeMidi(std::span<const std::uint8_t> bytes) {
    if (bytes.empty()) return std::nullopt;
    const int status = bytes[0] & 0xF0;
    const int channel = (bytes[0] & 0x0F) + 1;
    if (bytes.size() != (status == kProgramStatus ? 2U : 3U)) return std::nullopt;
    if (std::ranges::any_of(bytes.subspan(1), [](int byte) { return byte > kMidiTop; })) return std::nullopt;
    switch (status) {
        case kNoteOffStatus:
            return MidiEvent{{MidiKind::note, channel, bytes[1]}, 0};
        case kNoteOnStatus:
            return MidiEvent{{MidiKind::note, channel, bytes[1]}, bytes[2]};
        case kControllerStatus:
            return MidiEvent{{MidiKind::cc, channel, bytes[1]}, bytes[2]};
        case kProgramStatus:
            return MidiEvent{{MidiKind::program, channel, bytes[1]}, kMidiTop};
        case kBendStatus:
            return MidiEvent{{MidiKind::bend, channel, 0}, bytes[2] << 7 | bytes[1]};
        default:
            return std::nullopt;
    }
}

MidiBytes encodeMidi(const MidiEvent& event) {
    const auto [kind, channel, number] = event.control;
    const auto message = [first = channel - 1](int status, int second, int third, std::uint8_t size) {
        const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
        return MidiBytes{{byte(status | first), byte(second), byte(third)}, size};
    };
    if (kind == MidiKind::program) return message(kProgramStatus, number, 0, 2);
    if (kind == MidiKind::bend) return message(kBendStatus, event.value & kMidiTop, event.value >> 7, 3);
    // Surfaces put a lamp out on a note-on with velocity 0, and some ignore a note-off.
    return message(kind == MidiKind::note ? kNoteOnStatus : kControllerStatus, number, event.value, 3);
}

}  // namespace bandsplit
