#include "protocol/import/equalization.hpp"

#include <algorithm>
#include <complex>

#include "engine/dsp/decibels.hpp"
#include "engine/response/filters.hpp"

namespace bandsplit::importing {
namespace {

constexpr std::size_t kMaxStages = 1024;
constexpr std::size_t kMaxPointsInAll = std::size_t{1} << 23U;
constexpr std::size_t kMaxWarnings = 100;

double polynomialMagnitude(const std::vector<double>& coefficients, std::complex<double> z) {
    std::complex<double> sum = 0;
    for (const double coefficient : coefficients) sum = sum * z + coefficient;
    return std::abs(sum);
}

/// Schur and Cohn's test: every pole is inside the unit circle if every reflection coefficient is under 1.
bool isStable(std::vector<double> a) {
    for (; a.size() > 1; a.pop_back()) {
        const double reflection = a.back() / a.front();
        if (!(std::abs(reflection) < 1)) return false;
        const std::vector<double> reversed(a.rbegin(), a.rend());
        for (std::size_t index = 0; index < a.size(); ++index) a[index] -= reflection * reversed[index];
    }
    return a.front() != 0;
}

struct LevelOfShape {
    double hz;

    double operator()(const Preamp& preamp) const { return preamp.db; }
    double operator()(const FilterSettings& filter) const { return amplitudeToDb(filterMagnitude(filter, hz)); }
    double operator()(const Points& points) const { return levelAt(points, hz); }
    double operator()(const Coefficients& filter) const {
        const std::complex<double> z = std::polar(1.0, 2 * kPi * std::min(hz / filter.rateHz, 0.5));
        return std::min(-kLowestDb, amplitudeToDb(polynomialMagnitude(filter.b, z) / polynomialMagnitude(filter.a, z)));
    }
};

}  // namespace

double levelOf(const Shape& shape, double hz) { return std::visit(LevelOfShape{hz}, shape); }

void Equalization::add(Shape shape, const Place& place, const ChannelSet& channels) {
    if (stages_.size() == kMaxStages)
        place.refuse("there are more than " + std::to_string(kMaxStages) + " filters, curves and preamps");
    if (const auto* points = std::get_if<Points>(&shape)) points_ += points->size();
    if (points_ > kMaxPointsInAll) place.refuse("the curves and impulse responses are too long in all");
    if (const auto* filter = std::get_if<Coefficients>(&shape); filter != nullptr && !isStable(filter->a))
        place.refuse("the filter is unstable; check the signs of a1 and a2");
    stages_.push_back({std::move(shape), channels, place});
}

void Equalization::warn(const Place& place, std::string_view text) {
    std::string warning = place.says(text);
    if (std::ranges::count(warnings_, warning) > 0) return;  // from a file that is included twice
    if (warnings_.size() < kMaxWarnings) return warnings_.push_back(std::move(warning));
    ++warningsLeftOut_;
}

std::vector<std::string> Equalization::warnings() const {
    std::vector<std::string> all = warnings_;
    if (warningsLeftOut_ > 0) all.push_back("there are " + std::to_string(warningsLeftOut_) + " more warnings");
    return all;
}

double Equalization::levelAt(std::size_t channel, double hz) const {
    double db = 0;
    for (const Stage& stage : stages_) db += stage.channels[channel] ? levelOf(stage.shape, hz) : 0;
    return db;
}

}  // namespace bandsplit::importing
