#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/split/arc_response.hpp"

namespace bandsplit {

enum class SplitMethod { fft, multirate, critical, fir, resonator };
inline constexpr std::array<std::string_view, 5> kSplitMethodNames{"fft", "multirate", "critical", "fir", "resonator"};

/// The window of each frame, and so the way from one partition to the next. The first two overlap by half.
enum class FrameShape { hann, triangle, rectangle };
inline constexpr std::array<std::string_view, 3> kFrameShapeNames{"hann", "triangle", "rectangle"};

inline constexpr std::size_t kLeastSplitFftSize = 16;
inline constexpr std::size_t kMaxSplitFftSize = 1 << 20;
inline constexpr std::size_t kMostSplitFftSize = kMaxSplitFftSize;  // its name in 0.1

/// One band as a signal in time. Its rate is the input's times size / SplitPlan::fftSize.
struct BandStream {
    /// The widest that its pass-band ever is.
    double lowHz = 0;
    double highHz = 0;
    /// The same with the transitions, on the plan's FFT. No more than `size` bins.
    BinRange extent;
    std::size_t size = 0;
    /// Otherwise it has an I and a Q part. Of a real input it is then the analytic signal, whose real part is the band.
    bool isReal = true;

    std::size_t parts() const { return isReal ? 1 : 2; }
    bool operator==(const BandStream&) const = default;
};

/// All that is fixed while a signal is split, and all that merging needs to know.
struct SplitPlan {
    SplitMethod method = SplitMethod::fft;
    FrameShape frame = FrameShape::hann;
    /// The input's channels are pairs of I and Q.
    bool complexSignal = false;
    /// For fir and resonator, the samples of one step.
    std::size_t fftSize = 0;
    std::size_t taps = 0;
    std::vector<BandStream> streams;

    bool isDownsampled() const { return method == SplitMethod::multirate || method == SplitMethod::critical; }
    /// The room for the filters' ringing at each end of a frame. Every band has a whole number of samples in it.
    std::size_t padding() const;
    /// How far, in samples of the input, the bands must go on before its start and after its end to merge back.
    std::size_t tail() const { return method == SplitMethod::multirate ? padding() : 0; }
    /// The samples of a band that an input of `frames` needs, from tail() before its start.
    std::uint64_t streamFrames(const BandStream& stream, std::uint64_t frames) const;
    bool operator==(const SplitPlan&) const = default;
};

/// A plan for this bank. An `fftSize` of 0 picks one. Throws std::invalid_argument with the reason.
SplitPlan planSplit(const BankSpec& spec, SplitMethod method, FrameShape frame, std::size_t fftSize = 0,
                    bool complexSignal = false);

/// Makes room for another partition that is to be used later: each band keeps one rate, which fits its widest extent.
/// Throws std::invalid_argument with the reason.
void widenPlan(SplitPlan& plan, const BankSpec& spec);

}  // namespace bandsplit
