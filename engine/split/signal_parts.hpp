#pragma once

#include <cstddef>

#include "engine/split/splitter.hpp"

namespace bandsplit {

/// One signal among planar channels: a channel of its own if it is real, else a pair of I and Q.
class SignalParts {
public:
    SignalParts(Channels channels, std::size_t signal, bool isReal)
        : real_(channels[isReal ? signal : 2 * signal]), imaginary_(isReal ? nullptr : channels[2 * signal + 1]) {}

    Complex get(std::size_t i) const { return {real_[i], imaginary_ != nullptr ? imaginary_[i] : 0}; }
    /// A real signal keeps only the real part.
    void set(std::size_t i, Complex value) const {
        real_[i] = value.real();
        if (imaginary_ != nullptr) imaginary_[i] = value.imag();
    }

private:
    float* real_;
    float* imaginary_;
};

inline std::size_t signalCount(const SplitPlan& plan, std::size_t channels) {
    return plan.complexSignal ? channels / 2 : channels;
}

}  // namespace bandsplit
