#include "engine/noise/cell_grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "engine/dsp/complex_math.hpp"
#include "engine/dsp/decibels.hpp"

namespace bandsplit {
namespace {

constexpr double kCellWindowSeconds = 2048 / kReferenceRateHz;

std::size_t binsInCell(std::size_t cell) {
    if (cell < CellGrid::kFineCells) return 1;
    if (cell < 192) return 2;
    if (cell < 224) return 4;
    return cell < 240 ? 8 : 32;
}

/// A window is late if there is room for less than this share of it after its peak. It never falls in less than that.
constexpr double kCentredWindowShare = 0.35;
constexpr std::size_t kShortestFallDivisor = 16;

std::size_t fallLengthFor(const Geometry& geometry, std::size_t windowLength) {
    const std::size_t room = geometry.dynamicsFuture() + geometry.lookahead;
    const bool isCentred = static_cast<double>(room) >= kCentredWindowShare * static_cast<double>(windowLength);
    return isCentred ? windowLength / 2 : std::max(room, windowLength / kShortestFallDivisor);
}

/// The Fourier transform of a quarter of a cosine that falls from time 0.
std::complex<double> fallTransform(double seconds, double hz) {
    const double own = kPi / (2 * seconds);
    double radians = 2 * kPi * hz;
    if (std::abs(std::abs(radians) - own) < 1e-6 * own) radians *= 1 + 2e-6;  // 0 / 0 there
    return (std::polar(own, -radians * seconds) + std::complex(0.0, radians)) / (own * own - radians * radians);
}

}  // namespace

CellGrid::CellGrid(const Geometry& geometry)
    : rateHz_(geometry.format.rateHz),
      windowLength_(std::max<std::size_t>(std::lround(kCellWindowSeconds * rateHz_), 2 * kFineCells)),
      fallLength_(fallLengthFor(geometry, windowLength_)),
      window_(fastFftSize(windowLength_)),
      firstBins_{0} {
    const std::size_t size = window_.size();
    const auto length = static_cast<double>(windowLength_);
    const auto fall = static_cast<double>(fallLength_);
    const double scale = std::sqrt(8 / (length * static_cast<double>(size)));
    for (std::size_t n = 0; n < windowLength_; ++n) {
        const double age = static_cast<double>(n) + 0.5;
        const double height = n < fallLength_ ? age / fall : (length - age) / (length - fall);
        window_[size - 1 - n] = static_cast<float>(scale * std::sin(kPi / 2 * height));
    }
    while (firstBins_.back() < size / 2)
        firstBins_.push_back(std::min(firstBins_.back() + binsInCell(cells()), size / 2));

    // Look-ahead first makes room for the window, and only what is left of it moves the window on.
    const std::size_t count = divideRoundingUp(geometry.hop, size / 4);
    const std::size_t reach = fallLength_ + (count - 1) * geometry.hop / (2 * count);
    const std::size_t future = geometry.dynamicsFuture();
    const std::size_t age = future - std::min(future, reach);
    for (std::size_t left = count; left-- > 0;) frames_.push_back({size, age + left * geometry.hop / count});
    secondsPerFrame_ = static_cast<double>(geometry.hop) / static_cast<double>(count) / rateHz_;
    leadSamples_ = static_cast<std::ptrdiff_t>(future + geometry.lookahead - age) - static_cast<std::ptrdiff_t>(reach);
}

double CellGrid::lowHz(std::size_t cell) const {
    return cell == cells() ? rateHz_ / 2 : std::max(0.0, (static_cast<double>(firstBins_[cell]) - 0.5) * binHz());
}

void CellGrid::addPowers(std::span<const Complex> spectrum, std::span<float> powers) const {
    for (std::size_t cell = 0; cell < kFineCells; ++cell) powers[cell] += powerOf(spectrum[cell]);
    for (std::size_t cell = kFineCells; cell < cells(); ++cell) {
        // Cells have an even number of bins here, and two at a time fill a vector.
        std::array<float, 4> sums{};
        const auto* parts = reinterpret_cast<const float*>(spectrum.data());
        for (std::size_t i = 2 * firstBins_[cell]; i < 2 * firstBins_[cell + 1]; i += sums.size()) {
            for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += parts[i + lane] * parts[i + lane];
        }
        powers[cell] += (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
}

std::complex<double> CellGrid::leakage(double offsetHz) const {
    const double fallSeconds = static_cast<double>(fallLength_) / rateHz_;
    return (fallTransform(fallSeconds, offsetHz) + fallTransform(windowSeconds() - fallSeconds, -offsetHz)) *
           std::sqrt(2 * binHz() / windowSeconds());
}

Complex CellGrid::toneInBin(double hz, std::size_t bin) const {
    const auto size = static_cast<double>(window_.size());
    const double peak = size - static_cast<double>(fallLength_) - 0.5;
    const auto index = static_cast<double>(bin);
    return Complex(leakage(index * binHz() - hz) * std::polar(1.0, -2 * kPi * index * peak / size));
}

std::vector<float> CellGrid::expectedPowers(const std::function<double(double, double)>& powerBetween) const {
    constexpr std::size_t slicesPerBin = 4;
    constexpr std::size_t reach =
        32 * slicesPerBin;  // the window leaks less than -72 dB beyond, or -60 dB if it is late
    const double sliceHz = binHz() / slicesPerBin;
    std::vector<double> kernel(2 * reach);
    for (std::size_t i = 0; i < kernel.size(); ++i) {
        kernel[i] = std::norm(leakage((static_cast<double>(i) + 0.5 - reach) * sliceHz));
    }
    // Mirrored at both ends, as a real signal's spectrum is.
    std::vector<double> slices(firstBins_.back() * slicesPerBin + 2 * reach);
    for (std::size_t i = 0; i < slices.size(); ++i) {
        const double hz =
            rateHz_ / 2 - std::abs(rateHz_ / 2 - std::abs(static_cast<double>(i) + 0.5 - reach) * sliceHz);
        slices[i] = powerBetween(std::max(0.0, hz - sliceHz / 2), hz + sliceHz / 2);
    }
    std::vector<float> powers(cells());
    for (std::size_t cell = 0; cell < cells(); ++cell) {
        double sum = 0;
        for (std::size_t bin = firstBins_[cell]; bin < firstBins_[cell + 1]; ++bin) {
            sum += std::transform_reduce(kernel.begin(), kernel.end(), &slices[bin * slicesPerBin], 0.0);
        }
        powers[cell] = static_cast<float>(sum);
    }
    return powers;
}

}  // namespace bandsplit
