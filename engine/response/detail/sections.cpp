#include "engine/response/detail/sections.hpp"

#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

std::complex<double> valueOnAxis(const Section::Polynomial& terms, double x) {
    return {terms[0] - terms[2] * x * x, terms[1] * x};
}

Section passSection(bool isHighpass, double q, double hz) {
    return {{isHighpass ? 0.0 : 1.0, 0, isHighpass ? 1.0 : 0.0}, {1, 1 / q, 1}, hz};
}

}  // namespace

double warpedFrequency(double hz, double rateHz) { return std::tan(kPi * std::min(hz / rateHz, 0.4999)); }

std::complex<double> Section::at(double x) const {
    const std::complex<double> a = valueOnAxis(numerator, x);
    const std::complex<double> b = valueOnAxis(denominator, x);
    const double scale = 1 / (b.real() * b.real() + b.imag() * b.imag());
    return {scale * (a.real() * b.real() + a.imag() * b.imag()), scale * (a.imag() * b.real() - a.real() * b.imag())};
}

double Section::powerAt(double x) const {
    const std::complex<double> value = at(x);
    return value.real() * value.real() + value.imag() * value.imag();
}

std::vector<Section> butterworthSections(int order, bool isHighpass, double hz) {
    std::vector<Section> sections;
    if (order % 2 == 1) sections.push_back({{isHighpass ? 0.0 : 1.0, isHighpass ? 1.0 : 0.0, 0}, {1, 1, 0}, hz});
    for (int pair = 0; pair < order / 2; ++pair)
        sections.push_back(passSection(isHighpass, 0.5 / std::sin(kPi * (2 * pair + 1) / (2 * order)), hz));
    return sections;
}

std::vector<Section> sectionsOf(const FilterSettings& filter) {
    const double a = dbToAmplitude(filter.gainDb / 2.0);
    const double width = 1.0 / filter.q;
    const double shelfWidth = std::sqrt(a) * width;
    const double hz = filter.frequencyHz;
    const bool hasGain = filter.gainDb != 0;
    const bool isHighpass = filter.type == FilterType::highpass;
    if (isHighpass || filter.type == FilterType::lowpass) {
        if (filter.slopeDb == 12) return {passSection(isHighpass, filter.q, hz)};
        return butterworthSections(filter.slopeDb / 6, isHighpass, hz);
    }
    if (filter.type == FilterType::bandpass) return {{{0, width, 0}, {1, width, 1}, hz}};
    if (filter.type == FilterType::notch) return {{{1, 0, 1}, {1, width, 1}, hz}};
    if (hasGain && filter.type == FilterType::bell) return {{{1, width * a, 1}, {1, width / a, 1}, hz}};
    if (hasGain && filter.type == FilterType::lowshelf) return {{{a * a, a * shelfWidth, a}, {1, shelfWidth, a}, hz}};
    if (hasGain && filter.type == FilterType::highshelf) return {{{a, a * shelfWidth, a * a}, {a, shelfWidth, 1}, hz}};
    return {};
}

std::vector<std::complex<double>> digitalRoots(const Section::Polynomial& terms, double hz, double rateHz) {
    std::vector<std::complex<double>> roots;
    if (terms[2] != 0) {
        const std::complex<double> root =
            std::sqrt(std::complex<double>(terms[1] * terms[1] - 4 * terms[0] * terms[2]));
        roots = {(-terms[1] + root) / (2 * terms[2]), (-terms[1] - root) / (2 * terms[2])};
    } else if (terms[1] != 0) {
        roots = {-terms[0] / terms[1]};
    }
    const double scale = warpedFrequency(hz, rateHz);
    for (std::complex<double>& root : roots) root = (1.0 + scale * root) / (1.0 - scale * root);
    return roots;
}

}  // namespace bandsplit
