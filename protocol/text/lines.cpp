#include "protocol/text/lines.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>

#include "engine/support/text.hpp"
#include "protocol/text/quantity.hpp"

namespace bandsplit {
namespace {

/// The length of the white space at the front, if any: also the kinds that word processors and pasting leave.
std::size_t spaceLength(std::string_view text) {
    const auto first = static_cast<unsigned char>(text.front());
    if (first < 0x80) return first == ' ' || (first >= '\t' && first <= '\r') ? 1 : 0;
    for (const std::string_view space : {"\u00a0", "\u2009", "\u202f", "\u200b", "\u3000", "\ufeff"}) {
        if (text.starts_with(space)) return space.size();
    }
    return 0;
}

std::size_t quoteLength(std::string_view text) {
    if (text.starts_with('"')) return 1;
    return text.starts_with("\u201c") || text.starts_with("\u201d") || text.starts_with("\u201e") ? 3 : 0;
}

/// From its opening quote. A plain quote is closed only by a plain one.
std::string takeQuoted(std::string_view& text) {
    const std::size_t quote = quoteLength(text);
    std::string value;
    for (text.remove_prefix(quote); quoteLength(text) != quote; text.remove_prefix(1)) {
        const bool escaped = text.starts_with('\\');
        if (escaped) text.remove_prefix(1);
        if (text.empty()) throw std::invalid_argument("a quote is not closed");
        const char c = text.front();
        value += escaped && c == 'n' ? '\n' : escaped && c == 'r' ? '\r' : c;
    }
    text.remove_prefix(quote);
    return value;
}

bool isTimetag(std::string_view word) {
    return word.size() == 17 && word[8] == '.' && word.find_first_not_of("0123456789abcdef") == 8 &&
           word.find_first_not_of("0123456789abcdef", 9) == std::string_view::npos;
}

const std::string* wordAt(const Arguments& tokens, std::size_t index) {
    const Word* word = index < tokens.size() ? std::get_if<Word>(&tokens[index]) : nullptr;
    return word != nullptr ? &word->text : nullptr;
}

Arguments splitTokens(std::string_view text) {
    Arguments tokens;
    while (!text.empty()) {
        if (const std::size_t space = spaceLength(text)) {
            text.remove_prefix(space);
        } else if (quoteLength(text) > 0) {
            tokens.emplace_back(takeQuoted(text));
        } else if (text.front() == '#') {
            // oscdump writes true and false this way.
            const bool isSwitch = (text.starts_with("#T") || text.starts_with("#F")) && wordAt(tokens, 0) != nullptr &&
                                  isTimetag(*wordAt(tokens, 0));
            if (!isSwitch) break;
            tokens.emplace_back(Word{text[1] == 'T' ? "1" : "0"});
            text.remove_prefix(2);
        } else {
            std::size_t length = 1;
            while (length < text.size() && text[length] != '#' && spaceLength(text.substr(length)) == 0) ++length;
            tokens.emplace_back(Word{std::string(text.substr(0, length))});
            text.remove_prefix(length);
        }
    }
    if (Word* last = tokens.empty() ? nullptr : std::get_if<Word>(&tokens.back());
        last != nullptr && last->text.ends_with(';')) {
        last->text.pop_back();
        if (last->text.empty()) tokens.pop_back();
    }
    return tokens;
}

/// A double holds it to half a microsecond.
double timetagSeconds(std::string_view word) {
    std::uint32_t whole = 0;
    std::uint32_t fraction = 0;
    std::from_chars(word.begin(), word.begin() + 8, whole, 16);
    std::from_chars(word.begin() + 9, word.end(), fraction, 16);
    return whole + fraction / 4294967296.0;
}

std::string quoteIfNeeded(const std::string& text) {
    const bool isPlain = !text.empty() && !isUnitName(text) && std::all_of(text.begin(), text.end(), [](char c) {
        return c > ' ' && c < '\x7F' && std::string_view("\"#;\\").find(c) == std::string_view::npos;
    });
    if (isPlain) return text;
    std::string quoted = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\' || c == '\n' || c == '\r') quoted += '\\';
        quoted += c == '\n' ? 'n' : c == '\r' ? 'r' : c;
    }
    return quoted + '"';
}

struct ArgumentText {
    std::string operator()(std::int32_t value) const { return std::to_string(value); }
    std::string operator()(double value) const { return numberText(value); }
    std::string operator()(const std::string& text) const { return quoteIfNeeded(text); }
    std::string operator()(const Word& word) const {
        // Quotes would turn a number or a unit into a string.
        const bool isOneWord = !word.text.empty() && word.text.find_first_of(" \t\r\n\"#;") == std::string::npos;
        return isOneWord ? word.text : quoteIfNeeded(word.text);
    }
    std::string operator()(const Blob& blob) const {
        return "\"(a blob of " + std::to_string(blob.size()) + " bytes)\"";
    }
};

}  // namespace

std::string_view trimmed(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" \t");
    return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

std::optional<Line> parseLine(std::string_view text) {
    Arguments tokens = splitTokens(text);
    if (tokens.empty()) return std::nullopt;
    const auto isAddress = [&](std::size_t index) {
        return wordAt(tokens, index) != nullptr && wordAt(tokens, index)->starts_with('/');
    };

    Line line;
    std::size_t next = 0;
    if (!isAddress(0)) {
        const std::string* time = wordAt(tokens, next++);
        const std::string unit =
            wordAt(tokens, next) != nullptr && isUnitName(*wordAt(tokens, next)) ? *wordAt(tokens, next++) : "";
        if (time == nullptr || !isAddress(next)) {
            throw std::invalid_argument("a line starts with an address such as /band/1/gain, or a time and an address");
        }
        line.captured = isTimetag(*time);
        line.seconds = line.captured ? timetagSeconds(*time) : parseTime(*time + unit);
    }
    line.message.address = lowerCase(*wordAt(tokens, next++));
    if (line.captured && next < tokens.size()) ++next;  // the type tags
    line.message.arguments.assign(std::make_move_iterator(tokens.begin() + static_cast<std::ptrdiff_t>(next)),
                                  std::make_move_iterator(tokens.end()));
    return line;
}

std::string formatLine(const Message& message) {
    std::string text = message.address;
    for (const Argument& argument : message.arguments) text += ' ' + std::visit(ArgumentText(), argument);
    return text;
}

Message messageFromWords(std::string_view address, std::span<const std::string> words) {
    Message message{lowerCase(address), {}};
    for (const std::string& word : words) message.arguments.emplace_back(Word{word});
    return message;
}

}  // namespace bandsplit
