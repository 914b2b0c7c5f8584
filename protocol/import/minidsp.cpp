#include <algorithm>
#include <map>
#include <stdexcept>

#include "engine/support/text.hpp"
#include "protocol/import/numbers.hpp"
#include "protocol/import/readers.hpp"
#include "protocol/text/lines.hpp"

namespace bandsplit::importing {
namespace {

bool opensBiquad(std::string_view word) {
    return word.starts_with("biquad") && word.size() > 6 && std::ranges::all_of(trimmed(word.substr(6)), isDigit);
}

/// A comma parts two entries, unless a digit follows it.
std::vector<std::string> biquadEntries(std::string_view line) {
    std::string text = lowerCase(line.substr(0, line.find('#')));
    for (std::size_t index = 0; index < text.size(); ++index) {
        if (text[index] == ',' && !isDigit(text[index + 1])) text[index] = ';';
    }
    const std::vector<std::string_view> entries = wordsOf(text, ";");
    return {entries.begin(), entries.end()};
}

struct Biquad {
    Place place;
    std::map<std::string, double> values;
};

/// The format has a0 = 1, and the other sign on a1 and a2.
void addBiquad(const Biquad& biquad, const Destination& into) {
    const auto value = [&](const std::string& name) {
        if (!biquad.values.contains(name)) biquad.place.refuse("this biquad lacks " + name);
        return biquad.values.at(name);
    };
    if (!into.options.coefficientRateHz)
        biquad.place.refuse("biquads do not say what sample rate they are for; add --rate 48k or --rate 96k");
    Coefficients filter{
        {value("b0"), value("b1"), value("b2")}, {1, -value("a1"), -value("a2")}, *into.options.coefficientRateHz};
    into.result.add(std::move(filter), biquad.place, into.channels);
}

}  // namespace

bool isMiniDsp(const Source& source) {
    return std::ranges::any_of(source.lines, [](const SourceLine& line) {
        if (!isLetter(trimmed(line.text)[0])) return false;
        const std::vector<std::string> entries = biquadEntries(line.text);
        return !entries.empty() && opensBiquad(entries.front());
    });
}

void readMiniDsp(const Source& source, const Destination& into) {
    std::optional<Biquad> biquad;
    for (const SourceLine& line : source.lines) {
        const Place place = source.placeOf(line);
        for (const std::string& entry : biquadEntries(line.text)) {
            const std::vector<std::string_view> sides = wordsOf(entry, "=");
            if (opensBiquad(entry)) {
                if (biquad) addBiquad(*biquad, into);
                biquad = {place, {}};
                continue;
            }
            if (sides.size() != 2) continue;  // a title; a coefficient that is lost here is missed later
            const std::string name(sides[0]);
            if (!biquad || (name != "b0" && name != "b1" && name != "b2" && name != "a1" && name != "a2"))
                place.refuse(excerpt(entry) + " is not b0, b1, b2, a1 or a2 of a biquad");
            try {
                if (!biquad->values.emplace(name, readNumber(sides[1])).second)
                    place.refuse("this biquad has " + name + " already");
            } catch (const std::invalid_argument& error) {
                place.refuse(error.what());
            }
        }
    }
    if (biquad) addBiquad(*biquad, into);
    into.result.notes.push_back(Place{source.name}.says("read as miniDSP biquads"));
    into.result.assumesMinimumPhase = true;
}

}  // namespace bandsplit::importing
