#include "protocol/text/spelling.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "engine/support/text.hpp"

namespace bandsplit {
namespace {

/// No name is longer, and the work for an address from the network stays small.
constexpr std::size_t kLongestSpelling = 48;

/// How many letters must be added, dropped, changed or swapped with a neighbour.
std::size_t editDistance(std::string_view name, std::string_view typed) {
    std::array<std::array<std::size_t, kLongestSpelling + 1>, 3> rows{};
    std::iota(rows[0].begin(), rows[0].end(), 0);
    for (std::size_t i = 1; i <= name.size(); ++i) {
        auto& row = rows[i % 3];
        const auto& above = rows[(i + 2) % 3];
        row[0] = i;
        for (std::size_t j = 1; j <= typed.size(); ++j) {
            row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (name[i - 1] == typed[j - 1] ? 0 : 1)});
            const bool swapped = i > 1 && j > 1 && name[i - 1] == typed[j - 2] && name[i - 2] == typed[j - 1];
            if (swapped) row[j] = std::min(row[j], rows[(i + 1) % 3][j - 2] + 1);
        }
    }
    return rows[name.size() % 3][typed.size()];
}

}  // namespace

std::string suggestionFor(std::string_view typed, std::span<const std::string> names) {
    if (typed.size() > kLongestSpelling) return "";
    const std::string lower = lowerCase(typed);
    std::size_t tooFar = typed.size() < 6 ? 2 : 3;
    const std::string* nearest = nullptr;
    for (const std::string& name : names) {
        if (std::max(name.size(), lower.size()) - std::min(name.size(), lower.size()) >= tooFar) continue;
        if (const std::size_t distance = editDistance(name, lower); distance < tooFar) {
            tooFar = distance;
            nearest = &name;
        }
    }
    return nearest == nullptr ? "" : "; did you mean " + *nearest + '?';
}

}  // namespace bandsplit
