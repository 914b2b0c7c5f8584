#pragma once

#include <memory>
#include <vector>

#include "engine/response/crossover.hpp"
#include "engine/response/detail/response_grid.hpp"

namespace bandsplit {

/// The filters and curves of one channel, for linear phase. Immutable.
class LinearFactor {
public:
    /// What the factors of one length and rate share.
    struct Basis {
        Basis(std::size_t length, double rate);

        std::size_t taps;
        double rateHz;
        RealFft fft;
        ResponseGrid grid;
        std::vector<float> taper;  // from the centre tap on, over the size of the transform
    };

    LinearFactor(std::shared_ptr<const Basis> basis, const ChannelResponse& response);

    /// Multiplies a symmetric filter's response by it, within the full length. The arguments and the result are as for
    /// Crossover::cutOut(). Does not allocate.
    std::size_t applyTo(float* halfFilter, std::size_t reach, Crossover::Scratch& scratch) const;

private:
    std::shared_ptr<const Basis> basis_;
    AlignedBuffer<float> magnitudes_;
};

}  // namespace bandsplit
