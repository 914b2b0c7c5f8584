#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "engine/support/text.hpp"
#include "protocol/import/numbers.hpp"
#include "protocol/import/readers.hpp"
#include "protocol/text/lines.hpp"

namespace bandsplit::importing {
namespace {

constexpr std::size_t kMaxCurvesListed = 20;
/// For a curve that is straight over linear frequency: 120 dB in one segment is then followed within 0.02 dB.
constexpr double kLinearPointsPerOctave = 48;

struct NamedCurve {
    std::string name;
    Place place;
    Points points;
};

using Attributes = std::map<std::string, std::string>;

/// Each key="value", key='value' or key=value. The keys are in lower case.
Attributes attributesOf(std::string_view text) {
    Attributes attributes;
    for (std::size_t equals = 0; (equals = text.find('=')) != std::string_view::npos;) {
        const std::string_view before = trimmed(text.substr(0, equals));
        const std::string key = lowerCase(before.substr(before.find_last_of(" \t") + 1));
        text = trimmed(text.substr(equals + 1));
        const bool isQuoted = text.starts_with('"') || text.starts_with('\'');
        const std::size_t end = isQuoted ? text.find(text[0], 1) : std::min(text.find_first_of(" \t"), text.size());
        if (end == std::string_view::npos) throw std::invalid_argument("a quote is not closed");
        if (!attributes.emplace(key, isQuoted ? text.substr(1, end - 1) : text.substr(0, end)).second)
            throw std::invalid_argument(excerpt(key) + " is given twice");
        text.remove_prefix(end + (isQuoted ? 1 : 0));
    }
    return attributes;
}

Point takePoint(Attributes& attributes, const std::string& hzKey, const std::string& dbKey) {
    if (!attributes.contains(hzKey) || !attributes.contains(dbKey))
        throw std::invalid_argument("a point needs both " + hzKey + " and " + dbKey);
    const std::string hz = attributes.extract(hzKey).mapped();
    const std::string db = attributes.extract(dbKey).mapped();
    // Audacity does not group thousands, but then it has one decimal mark throughout.
    const char mark = doubtfulMark(hz);
    return {readHz(hz, mark != 0 && db.find(mark == ',' ? '.' : ',') != std::string::npos), readDb(db)};
}

Points straightOverLinearFrequency(const Points& points) {
    Points filled;
    for (std::size_t index = 0; index + 1 < points.size(); ++index) {
        const Point& from = points[index];
        const Point& to = points[index + 1];
        for (const double hz : logSpacedHz(from.hz, to.hz, kLinearPointsPerOctave))
            filled.push_back({hz, std::lerp(from.db, to.db, (hz - from.hz) / (to.hz - from.hz))});
        filled.pop_back();
    }
    if (!points.empty()) filled.push_back(points.back());
    return filled;
}

/// The name of a macro's step, in lower case.
std::string stepName(std::string_view line) { return lowerCase(trimmed(line.substr(0, line.find(':')))); }

bool isCurveStep(std::string_view line) {
    const std::string name = stepName(line);
    return (name == "filtercurve" || name == "graphiceq" || name == "equalization") &&
           line.find('=') != std::string_view::npos && lowerCase(line).find("f0") != std::string::npos;
}

bool opensCurveXml(const SourceLine& line) {
    return line.text.find('<') != std::string::npos &&
           lowerCase(line.text).find("<equalizationeffect") != std::string::npos;
}

Points pointsOfStep(std::string_view line, const Place& place, Equalization& result) {
    Attributes attributes = attributesOf(line.substr(line.find(':') + 1));
    Points points;
    for (std::string index = "0"; attributes.contains("f" + index); index = std::to_string(points.size())) {
        const Point point = takePoint(attributes, "f" + index, "v" + index);
        if (point.hz == 0) break;
        points.push_back(point);
    }
    for (const auto& [key, value] : attributes) {
        if (key.size() < 2 || (key[0] != 'f' && key[0] != 'v') || !isDigit(key[1]) || readNumber(value) == 0) continue;
        result.warn(place, "the points after f" + std::to_string(std::ssize(points) - 1) +
                               " are left out, as Audacity stops where a frequency is missing or 0");
        break;
    }
    const std::string linear = lowerCase(attributes["interpolatelin"]);
    points = sortedPoints(std::move(points));
    return linear == "1" || linear == "true" ? straightOverLinearFrequency(points) : points;
}

std::vector<NamedCurve> curvesOfMacro(const Source& source, Equalization& result) {
    std::vector<NamedCurve> curves;
    for (const SourceLine& line : source.lines) {
        const Place place = source.placeOf(line);
        const std::string name = stepName(line.text);
        try {
            if (isCurveStep(line.text)) {
                curves.push_back(
                    {"line " + std::to_string(line.number), place, pointsOfStep(line.text, place, result)});
            } else if (line.text.find(':') != std::string::npos && std::ranges::all_of(name, isLetter) &&
                       !name.starts_with("select")) {
                result.warn(place, "the step " + excerpt(line.text.substr(0, line.text.find(':'))) +
                                       " is left out, as only a curve is imported");
            }
        } catch (const std::invalid_argument& error) {
            place.refuse(error.what());
        }
    }
    return curves;
}

void readXmlTag(std::string_view tag, const Place& place, std::vector<NamedCurve>& curves) {
    if (tag.ends_with('/')) tag.remove_suffix(1);
    const std::string name = lowerCase(tag.substr(0, tag.find_first_of(" \t")));
    if (name == "curve") curves.push_back({attributesOf(tag)["name"], place, {}});
    if (name != "point") return;
    if (curves.empty()) throw std::invalid_argument("a point stands outside any curve");
    Attributes attributes = attributesOf(tag);
    curves.back().points.push_back(takePoint(attributes, "f", "d"));
}

/// Tag by tag, as files in use have stray text after the last one, which an XML library would refuse.
std::vector<NamedCurve> curvesOfXml(const Source& source) {
    std::vector<NamedCurve> curves;
    std::optional<std::string> tag;
    Place place{source.name};
    bool isClosed = false;
    for (const SourceLine& line : source.lines) {
        for (const char c : line.text + ' ') {
            const bool isInComment = tag && tag->starts_with("!--") && !tag->ends_with("--");
            if (!tag && c == '<') {
                tag = "";
                place.line = line.number;
            } else if (tag && (c != '>' || isInComment)) {
                *tag += c;
            } else if (tag) {
                try {
                    readXmlTag(*tag, place, curves);
                } catch (const std::invalid_argument& error) {
                    place.refuse(error.what());
                }
                isClosed = isClosed || lowerCase(trimmed(*tag)) == "/equalizationeffect";
                tag.reset();
            }
        }
    }
    if (!isClosed) place.refuse("the file is cut short: </equalizationeffect> is missing");
    for (NamedCurve& curve : curves) curve.points = sortedPoints(std::move(curve.points));
    return curves;
}

NamedCurve& chooseCurve(std::vector<NamedCurve>& curves, const std::string& choice, const Place& file) {
    if (curves.empty()) file.refuse("it has no curve");
    if (curves.size() == 1 && choice.empty()) return curves.front();
    std::string list;
    for (std::size_t index = 0; index < curves.size(); ++index) {
        const std::string number = std::to_string(index + 1);
        if (!choice.empty() && (choice == number || lowerCase(choice) == lowerCase(curves[index].name)))
            return curves[index];
        if (index < kMaxCurvesListed) list += (index > 0 ? ", " : "") + number + " for " + excerpt(curves[index].name);
    }
    file.refuse((choice.empty() ? "it has " + std::to_string(curves.size()) + " curves"
                                : "it has no curve " + excerpt(choice)) +
                "; choose one with --curve: " + list);
}

}  // namespace

bool isAudacity(const Source& source) {
    return std::ranges::any_of(source.lines,
                               [](const SourceLine& line) { return opensCurveXml(line) || isCurveStep(line.text); });
}

void readAudacity(const Source& source, const Destination& into) {
    std::vector<NamedCurve> curves =
        std::ranges::any_of(source.lines, opensCurveXml) ? curvesOfXml(source) : curvesOfMacro(source, into.result);
    NamedCurve& curve = chooseCurve(curves, into.options.curve, {source.name});
    if (curve.points.empty()) curve.place.refuse("the curve has no points");
    into.result.notes.push_back(Place{source.name}.says("read as an Audacity curve"));
    into.result.add(std::move(curve.points), curve.place, into.channels);
}

}  // namespace bandsplit::importing
