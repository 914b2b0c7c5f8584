#include "protocol/text/script.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>
#include <memory>
#include <tuple>

#include "engine/named_choice.hpp"
#include "protocol/parameters/parameter.hpp"
#include "protocol/text/lines.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kLargestScriptBytes = std::size_t{256} << 20U;
constexpr std::string_view kVersionMark = "# bandsplit ";
// A saved file says where it ends, so that one cut short is not taken for a whole one.
constexpr std::string_view kSavedMark = "# Saved settings, down to the line \"# end\".";
constexpr std::string_view kEndMark = "# end";

std::string_view trimmed(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t");
    return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

void checkVersionLine(std::string_view comment) {
    const std::string text = lowerCase(comment);
    if (!text.starts_with(kVersionMark)) return;
    const std::string_view digits = trimmed(std::string_view(text).substr(kVersionMark.size()));
    long version = 0;
    if (std::from_chars(digits.begin(), digits.end(), version).ptr != digits.end() || version <= kTextFormatVersion)
        return;
    throw std::invalid_argument("the file has format " + std::string(digits) +
                                ", from a newer bandsplit; this one reads format " +
                                std::to_string(kTextFormatVersion));
}

/// A capture holds all that a client sent, also what sets nothing.
bool isChatter(const Message& message) {
    const Parameter* row = findParameter(message.address);
    if (message.address.ends_with("/z") || (row != nullptr && row->role == Role::host)) return true;
    return message.arguments.empty() && (row == nullptr || row->type != Type::trigger);
}

}  // namespace

ScriptError::ScriptError(std::string_view source, std::size_t line, std::string_view cause)
    : runtime_error(std::string(source) + (line > 0 ? ":" + std::to_string(line) : "") + ": " + std::string(cause)) {}

Script parseScript(std::string_view bytes, std::string source) {
    Script script{std::move(source)};
    std::size_t number = 0;
    try {
        const std::string text = decodeText(bytes);
        std::optional<double> captureStart;
        bool awaitsEnd = false;
        for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
            end = std::min(text.find('\n', start), text.size());
            ++number;
            const std::string_view row = trimmed(std::string_view(text).substr(start, end - start));
            if (row.starts_with('#')) {
                if (script.untimed.empty() && script.timed.empty()) checkVersionLine(row);
                awaitsEnd = row == kSavedMark || (awaitsEnd && lowerCase(row) != kEndMark);
                continue;
            }
            std::optional<Line> line = parseLine(row);
            if (!line) continue;
            if (line->captured) {
                if (!captureStart) captureStart = line->seconds;
                line->seconds = std::max(0.0, *line->seconds - *captureStart);
                if (isChatter(line->message)) continue;
            }
            (line->seconds ? script.timed : script.untimed)
                .push_back({line->seconds.value_or(0), number, std::move(line->message)});
        }
        if (awaitsEnd) throw std::invalid_argument("the file is cut short: its last line, \"# end\", is missing");
    } catch (const std::invalid_argument& error) {
        throw ScriptError(script.source, number, error.what());
    }
    const auto earlier = [](const ScriptLine& a, const ScriptLine& b) {
        return std::tie(a.seconds, a.number) < std::tie(b.seconds, b.number);
    };
    if (!std::is_sorted(script.timed.begin(), script.timed.end(), earlier)) {
        std::sort(script.timed.begin(), script.timed.end(), earlier);
    }
    return script;
}

std::string readTextFile(const std::string& path) {
    const auto cannotRead = [&](const std::string& cause) {
        return std::runtime_error("cannot read " + path + ": " + cause);
    };
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
    if (!file) throw cannotRead(std::strerror(errno));
    std::string bytes;
    std::vector<char> chunk(1U << 16U);
    while (std::feof(file.get()) == 0) {
        bytes.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), file.get()));
        if (std::ferror(file.get()) != 0) throw cannotRead(std::strerror(errno));
        if (bytes.size() > kLargestScriptBytes) throw cannotRead("it is larger than 256 MB");
    }
    return bytes;
}

Script readScriptFile(const std::string& path) { return parseScript(readTextFile(path), path); }

std::string formatSettings(const Settings& settings) {
    const StreamFormat withEverySplit{kReferenceRateHz, 1, kMaxSplits};
    std::string text = std::string(kVersionMark) + std::to_string(kTextFormatVersion) + '\n' + std::string(kSavedMark) +
                       "\n/noise/clear\n/preset/reset\n";
    for (const Parameter& row : parameterTable()) {
        if (row.role != Role::setting) continue;
        for (std::size_t band = 0; band < (row.isPerBand() ? settings.bands.size() : 1); ++band) {
            const Subject<const Settings> subject{settings, withEverySplit, band};
            if (row.isSaved == nullptr || row.isSaved(subject))
                text += formatLine({Target{&row, band}.address(), row.get(subject)}) + '\n';
        }
    }
    return text + std::string(kEndMark) + '\n';
}

}  // namespace bandsplit
