#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace bandsplit {

/// cc14 is a pair of controllers: the high part on `number`, and the low part on `number` + kMidiLowPartOffset.
enum class MidiKind : std::uint8_t { cc, cc14, note, bend, program };
inline constexpr std::array<std::string_view, 5> kMidiKindNames{"cc", "cc14", "note", "bend", "program"};
inline constexpr int kMidiLowPartOffset = 32;
inline constexpr int kMidiCentre = 64;
inline constexpr int kMidiTop = 127;

/// One fader, knob or button.
struct MidiControl {
    MidiKind kind = MidiKind::cc;
    int channel = 1;  // 1 to 16
    int number = 0;   // as on the wire; 0 for bend

    bool has14Bits() const { return kind == MidiKind::cc14 || kind == MidiKind::bend; }
    int topValue() const { return has14Bits() ? 16383 : kMidiTop; }
    /// The first message that it sends. Only for cc14 is that not itself.
    MidiControl highPart() const { return {kind == MidiKind::cc14 ? MidiKind::cc : kind, channel, number}; }
    MidiControl lowPart() const {
        return kind == MidiKind::cc14 ? MidiControl{MidiKind::cc, channel, number + kMidiLowPartOffset} : *this;
    }
    bool sharesMessagesWith(const MidiControl& other) const {
        return highPart() == other.highPart() || lowPart() == other.lowPart();
    }
    /// Such as "cc 1 7" or "bend 3".
    std::string text() const;

    auto operator<=>(const MidiControl&) const = default;
};

/// One message on the wire, so never of the kind cc14. A note's value is its velocity, or 0 for note-off.
struct MidiEvent {
    MidiControl control;
    int value = 0;

    /// Whether a button has gone down.
    bool isOn() const { return control.kind == MidiKind::note ? value > 0 : value >= kMidiCentre; }
    bool operator==(const MidiEvent&) const = default;
};

/// Room for any channel message.
struct MidiBytes {
    std::array<std::uint8_t, 3> bytes{};
    std::uint8_t size = 0;

    std::span<const std::uint8_t> view() const { return {bytes.data(), size}; }
};

/// Nothing for a system message, for aftertouch, and for whatever is not exactly one whole message.
std::optional<MidiEvent> decodeMidi(std::span<const std::uint8_t> bytes);
MidiBytes encodeMidi(const MidiEvent& event);

}  // namespace bandsplit
