#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <span>

#include "engine/dsp/decibels.hpp"

namespace bandsplit {

/// Half a cosine: 0 up to `done` = 0, and 1 from `done` = 1.
inline double hannSlope(double done) { return 0.5 - 0.5 * std::cos(kPi * std::clamp(done, 0.0, 1.0)); }

/// A way from 0 at frame `start` to 1 at frame start + length.
struct Slope {
    enum class Shape { hann, straight };

    std::int64_t start = 0;
    std::int64_t length = 1;
    Shape shape = Shape::hann;
    /// A straight one speeds up evenly over this many of its first frames, and slows down over as many of its last.
    std::int64_t rounding = 0;

    std::int64_t end() const { return start + length; }

    /// Its values from frame `first` on.
    void fill(std::span<float> values, std::int64_t first) const {
        const auto count = static_cast<std::int64_t>(values.size());
        const auto from = static_cast<int>(std::clamp<std::int64_t>(start - first, 0, count));
        const auto to = static_cast<int>(std::clamp<std::int64_t>(end() - first, 0, count));
        std::fill(values.begin(), values.begin() + from, 0.0F);
        std::fill(values.begin() + to, values.end(), 1.0F);
        const double step = 1 / static_cast<double>(length);
        const double origin = static_cast<double>(first - start) * step;
        if (shape == Shape::straight && rounding > 0) {
            const auto width = static_cast<double>(rounding);
            const auto rise = static_cast<double>(length - rounding);
            const auto travelled = [&](double time) {
                return time < width ? std::pow(std::max(time, 0.0), 2) / (2 * width) : time - width / 2;
            };
            for (int i = from; i < to; ++i) {
                const auto time = static_cast<double>(first + i - start);
                values[i] = static_cast<float>((travelled(time) - travelled(time - rise)) / rise);
            }
            return;
        }
        if (shape == Shape::straight) {
            for (int i = from; i < to; ++i) values[i] = static_cast<float>(origin + i * step);
            return;
        }
        const std::complex<double> turn = std::polar(1.0, kPi * step);
        std::complex<double> phasor = std::polar(0.5, kPi * (origin + from * step));
        for (int i = from; i < to; ++i, phasor *= turn) values[i] = static_cast<float>(0.5 - phasor.real());
    }
};

}  // namespace bandsplit
