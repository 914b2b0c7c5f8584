#pragma once

#include <span>
#include <vector>

#include "engine/response/detail/cepstrum.hpp"
#include "engine/response/detail/sections.hpp"

// From minimum phase towards linear, as far as a delay allows. The early part of a cepstrum holds the broad features of
// the phase, and those are all there is at high frequencies. Making that part even again takes them out.
namespace bandsplit {

/// Makes the cepstrum of a minimum phase even up to a quarter of the delay, and less so up to half of it.
void straightenPhase(Cepstrum& cepstrum, std::size_t delay);

/// Adds to a cepstrum the all-pass that does the same for sections that are applied later. Their zeros count only if
/// `withZeros`. It takes as much of the phase out as it can by coming at most `advance` samples early.
void straightenPhaseOfSections(Cepstrum& cepstrum, std::span<const Section> sections, bool withZeros, double rateHz,
                               std::size_t advance);

/// Delays the response in `spectrum`, and cuts off what still comes before time 0. A minimum-phase factor then gives it
/// these magnitudes again, without which a muted band would reach only -31 dB.
void makeCausal(Cepstrum& cepstrum, std::span<const float> logMagnitudes, std::size_t delay, float floorPower);

}  // namespace bandsplit
