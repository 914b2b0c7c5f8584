#include "engine/analysis/fast_filter_bank.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "engine/analysis/half_bands.hpp"
#include "engine/dsp/analysis_kernels.hpp"
#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

/// Coefficients repeat to fill at least the widest vector.
constexpr std::size_t kMinTapPeriod = 16;
/// Values filtered in one go, few enough to stay in the first-level cache until their complements are taken.
constexpr std::size_t kValuesPerPass = 1024;

/// Each row of `both` becomes a row of `passed`, then what the filters left of `input`.
template <std::size_t FixedWidth>
void joinWithComplements(float* __restrict both, const float* passed, const float* input, std::size_t rows,
                         std::size_t anyWidth) {
    const std::size_t width = FixedWidth != 0 ? FixedWidth : anyWidth;
    for (std::size_t row = 0; row < rows; ++row) {
        for (std::size_t i = 0; i < width; ++i) {
            both[2 * row * width + i] = passed[row * width + i];
            both[(2 * row + 1) * width + i] = input[row * width + i] - passed[row * width + i];
        }
    }
}

/// Narrow rows only become vector code when the compiler knows their width.
auto joinerForWidth(std::size_t width) {
    if (width == 1) return joinWithComplements<1>;
    if (width == 2) return joinWithComplements<2>;
    return width == 4 ? joinWithComplements<4> : joinWithComplements<0>;
}

}  // namespace

FastFilterBank::Rows::Rows(std::size_t width, std::size_t depth)
    : width_(width), depth_(depth), capacity_(depth + depth / 2), end_(depth), values_(2 * capacity_ * width) {}

void FastFilterBank::Rows::advance(std::size_t count) {
    if (end_ + count > capacity_) {
        const std::size_t kept = depth_ - count;
        for (std::size_t part = 0; part < 2 && kept > 0; ++part) {
            std::copy_n(last(part, kept), kept * width_, &values_[part * capacity_ * width_]);
        }
        end_ = kept;
    }
    end_ += count;
}

// Filter f of a level serves the wanted channels whose index is f modulo the number of filters. Shifted onto channel f,
// the low-pass lets every other one of them through, and its complement gives the rest.
FastFilterBank::FastFilterBank(std::size_t size, double first, std::size_t count) {
    if (!std::has_single_bit(size) || !std::has_single_bit(count) || count < 2 || count > size) {
        throw std::invalid_argument("a fast filter bank's size and its number of channels must be powers of two");
    }
    std::size_t depth = 2 * delayOfSize(size) + 1;
    for (std::size_t branches = 1; branches < size; branches *= 2) {
        const std::span<const float> taps = halfBandTaps(levels_.size());
        Level level{std::min(branches, count), std::min(2 * branches, count), taps.size(), size / (2 * branches)};
        for (std::size_t j = 0; j < taps.size(); ++j) {
            for (std::size_t i = 0; i < std::max(level.filters, kMinTapPeriod); ++i) {
                const double channel = first + static_cast<double>(i % level.filters);
                const double radians = kPi * channel * static_cast<double>(2 * j + 1) / static_cast<double>(branches);
                level.cosines.push_back(static_cast<float>(taps[j] * std::cos(radians)));
                level.sines.push_back(static_cast<float>(taps[j] * std::sin(radians)));
            }
        }
        signals_.emplace_back(level.filters, depth);
        depth -= 2 * level.delay();
        levels_.push_back(std::move(level));
    }
    signals_.emplace_back(count, depth);
    passed_.resize(2 * std::max(count, kValuesPerPass));
}

std::size_t FastFilterBank::delayOfSize(std::size_t size) {
    std::size_t delay = 0;
    for (std::size_t level = 0, spacing = size / 2; spacing > 0; ++level, spacing /= 2) {
        delay += halfBandDelay(level) * spacing;
    }
    return delay;
}

std::size_t FastFilterBank::multiplicationsPerSample() const {
    std::size_t total = 0;
    for (const Level& level : levels_) total += level.filters * level.pairs;
    return total;
}

void FastFilterBank::push(std::span<const float> samples) {
    Rows& input = signals_.front();
    samples = samples.last(std::min(samples.size(), input.depth()));
    if (samples.empty()) return;
    input.advance(samples.size());
    std::ranges::copy(samples, input.last(0, samples.size()));
    unread_ += samples.size();
}

void FastFilterBank::runLevel(const Level& level, Rows& input, Rows& output, std::size_t count) {
    const kernels::TapPairs taps{{level.cosines.data(), level.sines.data()},
                                 level.pairs,
                                 std::max(level.filters, kMinTapPeriod),
                                 level.spacing * level.filters};
    const std::size_t rowsPerPass = passed_.size() / 2 / level.filters;
    const kernels::SplitComplex<float> passed{passed_.data(), passed_.data() + passed_.size() / 2};
    output.advance(count);
    for (std::size_t left = count; left > 0;) {
        const std::size_t rows = std::min(left, rowsPerPass);
        const kernels::SplitComplex<const float> centre{input.last(0, left + level.delay()),
                                                        input.last(1, left + level.delay())};
        const kernels::SplitComplex<float> out{output.last(0, left), output.last(1, left)};
        if (level.outputs == level.filters) {
            kernels::filterHalfBands(out, centre, taps, rows * level.filters);
        } else {
            kernels::filterHalfBands(passed, centre, taps, rows * level.filters);
            const auto join = joinerForWidth(level.filters);
            join(out.real, passed.real, centre.real, rows, level.filters);
            join(out.imaginary, passed.imaginary, centre.imaginary, rows, level.filters);
        }
        left -= rows;
    }
    multiplicationsDone_ += count * level.filters * level.pairs;
}

void FastFilterBank::read(std::span<Complex> channels) {
    for (std::size_t l = 0; l < levels_.size() && unread_ > 0; ++l) {
        runLevel(levels_[l], signals_[l], signals_[l + 1], std::min(unread_, signals_[l + 1].depth()));
    }
    unread_ = 0;
    const float* real = signals_.back().last(0, 1);
    const float* imaginary = signals_.back().last(1, 1);
    for (std::size_t k = 0; k < channels.size(); ++k) channels[k] = {real[k], imaginary[k]};
}

}  // namespace bandsplit
