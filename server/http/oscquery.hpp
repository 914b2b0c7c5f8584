#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "protocol/parameters/parameter.hpp"

namespace bandsplit {

/// Some clients never read the tree again, so it always has this many bands. Those that do not exist have no value.
inline constexpr std::size_t kMinListedBands = 32;

/// What OSCQuery tells of a running daemon, beyond the parameter table.
struct QuerySource {
    std::string name;
    std::optional<std::uint16_t> oscPort;
    std::function<Counts()> counts;
    /// Empty if the target has no value at present.
    std::function<Arguments(const Target&)> read;
};

struct QueryAnswer {
    /// As in HTTP. With 200 the text is JSON, with 204 it is empty, and otherwise it is the reason.
    unsigned status = 200;
    std::string text;
};

/// Answers `path?attribute`. Without an attribute that is the node with all below it.
QueryAnswer answerQuery(const QuerySource& source, std::string_view path, std::string_view attribute);

/// Whether the work of answering grows with the number of bands.
bool coversAllBands(std::string_view path, std::string_view attribute);

/// LISTEN or IGNORE, from a WebSocket's text frame.
struct ListenCommand {
    bool listen = true;
    std::string address;
};

/// Throws Refusal if the text is anything else.
ListenCommand parseListenCommand(std::string_view text);

}  // namespace bandsplit
