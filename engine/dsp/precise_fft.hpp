#pragma once

#include <complex>
#include <cstddef>
#include <memory>
#include <span>

#include "engine/dsp/aligned_buffer.hpp"

struct fftw_plan_s;

namespace bandsplit {

using PreciseComplex = std::complex<double>;

/// An unscaled complex FFT in double precision, of any size. It never allocates while it runs, which FFTW promises only
/// for some sizes: the others become a convolution with a chirp (Bluestein). One thread only.
class PreciseFft {
public:
    explicit PreciseFft(std::size_t size);

    /// What the transforms work on, in place.
    std::span<PreciseComplex> values() { return {values_.data(), size_}; }
    void forward();
    void inverse();

private:
    void transformPadded();

    std::size_t size_;
    AlignedBuffer<PreciseComplex> values_, result_;
    std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)> plan_;
    AlignedBuffer<PreciseComplex> chirp_, chirpSpectrum_;  // empty if FFTW does it all
};

}  // namespace bandsplit
