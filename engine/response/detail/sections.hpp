#pragma once

#include <array>
#include <complex>
#include <vector>

#include "engine/response/response_settings.hpp"

namespace bandsplit {

/// tan(pi hz / rate): where the bilinear transform puts a frequency. It is held from just under Nyquist on.
double warpedFrequency(double hz, double rateHz);

/// An analog filter of the first or second order, N(s) / D(s), whose own frequency is at s = j.
struct Section {
    using Polynomial = std::array<double, 3>;  // from the constant term up

    std::complex<double> at(double x) const;  // s = jx
    double powerAt(double x) const;

    Polynomial numerator{};
    Polynomial denominator{};
    double hz = 0;

    bool operator==(const Section&) const = default;
};

/// The prototypes of Robert Bristow-Johnson's cookbook. None for a filter that does nothing.
std::vector<Section> sectionsOf(const FilterSettings& filter);
std::vector<Section> butterworthSections(int order, bool isHighpass, double hz);

/// Where the bilinear transform puts the finite roots of one of a section's polynomials, in the z plane.
std::vector<std::complex<double>> digitalRoots(const Section::Polynomial& terms, double hz, double rateHz);

}  // namespace bandsplit
