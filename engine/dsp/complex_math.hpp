#pragma once

#include "engine/dsp/aligned_buffer.hpp"

// Without the care for infinities that makes the standard operations slow.
namespace bandsplit {

inline Complex times(Complex a, Complex b) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// The real part of a times the conjugate of b.
inline float realDot(Complex a, Complex b) { return a.real() * b.real() + a.imag() * b.imag(); }

inline float powerOf(Complex a) { return realDot(a, a); }

}  // namespace bandsplit
