#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace bandsplit {

/// The half-band low-pass of one level of the fast filter bank, counted from 0: its taps 1, 3, 5 ... places from the
/// centre tap, which is 1/2. The counts are those of Table II in Diniz and others, and the values come from
/// tests/bench/half_band_design.py. The first is within 3e-5 of 1 up to 0.31 pi and of 0 from 0.69 pi.
inline std::span<const float> halfBandTaps(std::size_t level) {
    static constexpr std::array first{0.312356198F,   -0.0893877685F,  0.0391964831F,  -0.0170792215F,
                                      0.00650731169F, -0.00193180919F, 0.000353538599F};
    static constexpr std::array second{0.3105851F,     -0.0848200744F, 0.033618128F,
                                       -0.0122969957F, 0.00348054486F, -0.000580476463F};
    static constexpr std::array third{0.295345756F, -0.0525390871F, 0.00720457079F};
    static constexpr std::array fourth{0.293570138F, -0.0497393631F, 0.00616939276F};
    static constexpr std::array fifth{0.281458397F, -0.0314593266F};
    static constexpr std::array maximallyFlat{9.0F / 32, -1.0F / 32};
    static constexpr std::array<std::span<const float>, 5> designed{first, second, third, fourth, fifth};
    return level < designed.size() ? designed[level] : std::span<const float>(maximallyFlat);
}

/// From that filter's centre tap to its last.
inline std::size_t halfBandDelay(std::size_t level) { return 2 * halfBandTaps(level).size() - 1; }

}  // namespace bandsplit
