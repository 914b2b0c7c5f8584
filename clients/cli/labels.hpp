#pragma once

#include <string>

// Numbers as people read them, in pictures and on terminals. None depends on the locale.
namespace bandsplit {

std::string fixedText(double value, int decimals);
/// Rounded to that many decimals at most.
std::string roundedText(double value, int decimals);
/// Three digits at most: 31.6, 500, 1k, 12.6k.
std::string shortHzText(double hz);

/// Counted as in MIDI: 69 is A4 at 440 Hz.
double noteHz(int note);
int nearestNote(double hz);
std::string noteName(int note);

}  // namespace bandsplit
