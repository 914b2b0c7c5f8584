#include <charconv>
#include <optional>
#include <unordered_map>

#include "protocol/osc/pattern.hpp"
#include "protocol/parameters/rows.hpp"
#include "protocol/text/spelling.hpp"

namespace bandsplit {
namespace {

constexpr std::string_view kBandPrefix = "/band/";

/// The two parts of "/band/NUMBER/LEAF".
struct BandAddress {
    std::string_view number;
    std::string_view leaf;  // with its slash
};

std::optional<BandAddress> splitBandAddress(std::string_view address) {
    const std::size_t first = address.find('/', 1);
    const std::size_t second = first == std::string_view::npos ? first : address.find('/', first + 1);
    if (second == std::string_view::npos) return std::nullopt;
    return BandAddress{address.substr(first + 1, second - first - 1), address.substr(second)};
}

/// By whole address, or for bands by leaf.
const Parameter* rowByKey(std::string_view key, bool perBand) {
    static const auto rows = [] {
        std::unordered_map<std::string_view, const Parameter*> byKey;
        for (const Parameter& row : parameterTable())
            byKey[row.isPerBand() ? splitBandAddress(row.address)->leaf : row.address] = &row;
        return byKey;
    }();
    const auto found = rows.find(key);
    return found != rows.end() && found->second->isPerBand() == perBand ? found->second : nullptr;
}

std::size_t instances(const Parameter& row, std::size_t bands) { return row.betweenBands ? bands - 1 : bands; }

/// For a band it keeps the number or the pattern that was typed.
std::string addressSuggestion(std::string_view address) {
    const std::optional<BandAddress> parts = splitBandAddress(address);
    const bool hasNumber = parts && parts->number.find_first_of("0123456789*?") != std::string_view::npos;
    std::vector<std::string> addresses;
    for (const Parameter& row : parameterTable()) {
        std::string& known = addresses.emplace_back(row.address);
        if (row.isPerBand()) known.replace(kBandPrefix.size(), 1, hasNumber ? parts->number.substr(0, 32) : "1");
    }
    std::erase(addresses, address);
    return suggestionFor(address, addresses);
}

Target resolveExact(std::string_view address, std::size_t bands) {
    const Parameter* row = findParameter(address);
    if (row == nullptr) throw Refusal(std::string(address), "unknown address" + addressSuggestion(address));
    if (!row->isPerBand()) return {row};
    const std::string_view digits = splitBandAddress(address)->number;
    std::size_t number = 0;
    std::from_chars(digits.begin(), digits.end(), number);
    if (number < 1 || number > bands) {
        throw Refusal(std::string(address), "there is no such band: they go from 1 to " + std::to_string(bands));
    }
    if (number > instances(*row, bands)) throw Refusal(std::string(address), "the last band has no upper edge");
    return {row, number - 1};
}

// No wildcard crosses a slash, so band numbers and leaves are matched apart, each once.
void addBandMatches(std::vector<Target>& targets, std::string_view pattern, std::size_t bands) {
    const std::optional<BandAddress> parts = splitBandAddress(pattern);
    if (!parts || !Pattern(pattern.substr(0, pattern.find('/', 1))).matches("/band")) return;
    const Pattern leaves(parts->leaf);
    std::vector<const Parameter*> rows;
    for (const Parameter& row : parameterTable()) {
        if (row.isPerBand() && leaves.matches(splitBandAddress(row.address)->leaf)) rows.push_back(&row);
    }
    const Pattern numbers("/" + std::string(parts->number));
    for (std::size_t band = 0; band < bands && !rows.empty(); ++band) {
        if (!numbers.matches("/" + std::to_string(band + 1))) continue;
        for (const Parameter* row : rows) {
            if (band < instances(*row, bands)) targets.push_back({row, band});
        }
    }
}

}  // namespace

// Saved files follow this order, so the layout and the noise profile come before the thresholds that they would reset.
std::span<const Parameter> parameterTable() {
    static const std::vector<Parameter> table = [] {
        std::vector<Parameter> rows;
        for (const auto section : {engineParameters, layoutParameters, gateParameters, bandParameters, outputParameters,
                                   automationParameters, hostParameters}) {
            for (Parameter& row : section()) rows.push_back(std::move(row));
        }
        return rows;
    }();
    return table;
}

std::string Target::address() const {
    if (!parameter->isPerBand()) return std::string(parameter->address);
    return std::string(kBandPrefix) + std::to_string(band + 1) +
           std::string(splitBandAddress(parameter->address)->leaf);
}

const Parameter* findParameter(std::string_view address) {
    if (!address.starts_with(kBandPrefix)) return rowByKey(address, false);
    const std::optional<BandAddress> parts = splitBandAddress(address);
    if (!parts || parts->number.empty() || parts->number.find_first_not_of("0123456789") != std::string_view::npos)
        return nullptr;
    return rowByKey(parts->leaf, true);
}

std::vector<Target> resolveAddress(std::string_view address, std::size_t bands) {
    if (!isPattern(address)) return {resolveExact(address, bands)};
    const Pattern pattern(address);
    std::vector<Target> targets;
    for (const Parameter& row : parameterTable()) {
        if (!row.isPerBand() && !row.isAction() && pattern.matches(row.address)) targets.push_back({&row});
    }
    addBandMatches(targets, address, bands);
    if (!targets.empty()) return targets;
    // With a leaf that exists, it is the band's number that is wrong.
    const std::optional<BandAddress> parts = splitBandAddress(address);
    const bool isSpeltRight = parts && address.starts_with(kBandPrefix) && rowByKey(parts->leaf, true) != nullptr;
    throw Refusal(std::string(address),
                  "the pattern matches no address" + (isSpeltRight ? "" : addressSuggestion(address)));
}

Arguments defaultValue(const Target& target) {
    static const Settings defaults;
    const Parameter& row = *target.parameter;
    if (row.get == nullptr || (row.isPerBand() && target.band >= defaults.bands.size())) return {};
    return row.get({defaults, {kReferenceRateHz, 2, kMaxSplits}, target.band});
}

}  // namespace bandsplit
