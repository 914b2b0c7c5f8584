#include "clients/cli/remote/typed_message.hpp"

#include <algorithm>
#include <sstream>

#include "engine/support/text.hpp"
#include "protocol/parameters/arguments.hpp"
#include "protocol/parameters/parameter.hpp"
#include "protocol/text/lines.hpp"

namespace bandsplit {
namespace {

/// The row for an address, or the first writable one that a pattern names. Which bands exist is the daemon's to say.
const Parameter& parameterNamed(const std::string& address) {
    if (!address.starts_with('/')) throw Refusal(address, "an address starts with a slash, as in /master/gain");
    if (const Parameter* exact = findParameter(address)) return *exact;
    const std::vector<Target> targets = resolveAddress(address, {});
    const auto writable = std::ranges::find_if(targets, &Parameter::isWritable, &Target::parameter);
    return *(writable != targets.end() ? *writable : targets.front()).parameter;
}

/// "/master" gives "/master/*" and "/band" gives "/band/*/*". What is no branch stays as it is.
std::string patternForBranch(const std::string& address) {
    const std::string branch = address.ends_with('/') ? address : address + '/';
    const auto names = [](const std::string& pattern) {
        try {
            return !resolveAddress(pattern, {}).empty();
        } catch (const Refusal&) {
            return false;
        }
    };
    for (const std::string& pattern : {address, branch + "*", branch + "*/*"}) {
        if (names(pattern)) return pattern;
    }
    return address;
}

/// The address, a target for each edge, the seconds, and perhaps a shape.
Arguments typeCrossoverRamp(Arguments words) {
    const std::string last = lowerCase(textFrom(words.back()));
    const std::size_t end = words.size() - (last == "linear" || last == "smooth" ? 1 : 0);
    for (std::size_t i = 0; i < words.size(); ++i)
        words[i] = i == 0 || i >= end ? Argument(textFrom(words[i])) : numberFrom(words[i], i + 1 == end ? "s" : "Hz");
    return words;
}

/// A command's usage names its arguments, and the name tells the type.
Arguments typeByUsage(std::string_view usage, Arguments words) {
    std::istringstream names{std::string(usage)};
    std::string address;
    for (Argument& word : words) {
        std::string name;
        names >> name;
        if (name == "address") address = lowerCase(textFrom(word));
        if (usage.starts_with("address target") && address == "/crossover/edges") return typeCrossoverRamp(words);
        if (name == "target") {
            const Parameter& moved = parameterNamed(address);
            if (!moved.rampable) throw std::invalid_argument(address + " cannot be ramped");
            word = checkArguments(moved, {word}).front();
        } else if (name == "seconds") {
            word = numberFrom(word, "s");
        } else if (name == "n" || name == "port" || name == "[per-second]") {
            word = checkArguments({.type = Type::integer}, {word}).front();
        } else {
            word = textFrom(word);
        }
    }
    return words;
}

}  // namespace

Message typedMessage(const std::string& address, std::span<const std::string> words) {
    Message message = messageFromWords(address, words);
    const Parameter& parameter = parameterNamed(message.address);
    try {
        message.arguments = parameter.type == Type::command ? typeByUsage(parameter.usage, joinUnits(message.arguments))
                                                            : checkArguments(parameter, message.arguments);
    } catch (const std::invalid_argument& error) {
        throw Refusal(message.address, error.what());
    }
    // With no arguments it would be a read.
    if (parameter.mayBeOff && message.arguments.empty()) message.arguments = {std::string("off")};
    return message;
}

Message readingMessage(const std::string& address) {
    Message message = messageFromWords(address, {});
    if (findParameter(message.address) == nullptr) message.address = patternForBranch(message.address);
    if (parameterNamed(message.address).isAction()) {
        throw Refusal(message.address, "is an action and has no value; `bandsplit send` runs it");
    }
    return message;
}

}  // namespace bandsplit
