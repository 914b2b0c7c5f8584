#include "clients/cli/analyze/method.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "clients/cli/files/progress.hpp"
#include "clients/cli/flag_range.hpp"
#include "clients/cli/labels.hpp"
#include "engine/analysis/bounded_q.hpp"
#include "engine/analysis/constant_q.hpp"
#include "engine/analysis/linear_analyzers.hpp"

namespace bandsplit {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();
constexpr double kPianoLowestHz = 27.5;
constexpr std::size_t kLargestLinearSize = 65536;

Alignment alignmentOf(const MethodFlags& flags) { return flags.align == "end" ? Alignment::end : Alignment::centre; }

double longestSecondsOf(const MethodFlags& flags) { return flags.maxWindowMs.value_or(kUnlimited) / 1000; }

void warnIfIdle(ChosenMethod& chosen, bool given, const std::string& flag, const MethodFlags& flags) {
    if (given) chosen.warnings.push_back(flag + " has no effect on --method " + flags.method);
}

void chooseConstantQ(ChosenMethod& chosen, const MethodFlags& flags, double rateHz) {
    ConstantQSpec spec{.rateHz = rateHz, .alignment = alignmentOf(flags), .longestSeconds = longestSecondsOf(flags)};
    spec.binsPerOctave = flags.binsPerOctave.value_or(spec.binsPerOctave);
    spec.lowestHz = flags.fminHz.value_or(kPianoLowestHz);
    spec.highestHz = flags.fmaxHz.value_or(kUnlimited);
    spec.minval = flags.minval.value_or(spec.minval);
    if (!flags.window.empty()) spec.window = parseWindow(flags.window);
    Progress progress("kernels", constantQFrequenciesHz(spec).size());
    auto transform = std::make_unique<ConstantQ>(spec, [&] { progress.advance(1); });
    chosen.description =
        "constant-Q transform, " + std::to_string(spec.binsPerOctave) + " bins per octave, " + windowName(spec.window);
    chosen.errorEstimate = "minval " + roundedText(spec.minval, 9) + " keeps " +
                           std::to_string(transform->multiplications()) + " coefficients and drops " +
                           fixedText(100 * transform->droppedShare(), 1) + "% of a kernel's magnitude: an error of " +
                           fixedText(transform->noiseErrorDb(), 1) + " dB on noise";
    chosen.analyzer = std::move(transform);
}

void chooseBoundedQ(ChosenMethod& chosen, const MethodFlags& flags, double rateHz) {
    const int asked = flags.binsPerOctave.value_or(BoundedQSpec().channelsPerOctave);
    const auto channels = static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::max(asked, 2))));
    if (channels != asked) {
        chosen.warnings.push_back("bqffb has a power of two of channels per octave, so it takes " +
                                  std::to_string(channels));
    }
    BoundedQSpec spec{rateHz,
                      channels,
                      flags.fminHz.value_or(kPianoLowestHz),
                      flags.fmaxHz.value_or(kUnlimited),
                      alignmentOf(flags),
                      longestSecondsOf(flags)};
    // Filters for the lowest octaves last half a minute. Unless those are asked for, stop where the paper does.
    if (!flags.fminHz && !flags.maxWindowMs) spec.longestSeconds = channels / 8.0;
    chosen.analyzer = std::make_unique<BoundedQ>(spec);
    chosen.description = "bounded-Q fast filter bank, " + std::to_string(channels) + " channels per octave";
}

/// As in Diniz and others, evenly spaced bins must give the resolution asked for at the lowest frequency.
std::size_t linearSize(ChosenMethod& chosen, const MethodFlags& flags, double rateHz) {
    const bool byResolution = !flags.fftSize && flags.binsPerOctave && flags.fminHz.value_or(0) > 0;
    if (flags.binsPerOctave && !byResolution) {
        chosen.warnings.push_back("--bins-per-octave sets the size of " + flags.method +
                                  " only with --fmin and without --fft-size");
    }
    if (!byResolution) return flags.fftSize.value_or(8192);
    const double least = rateHz * *flags.binsPerOctave / *flags.fminHz;
    if (least > kLargestLinearSize) {
        throw std::invalid_argument("that many bins per octave at --fmin need a size over the limit of " +
                                    std::to_string(kLargestLinearSize) + ": take fewer, or a higher --fmin");
    }
    return std::bit_ceil(std::max<std::size_t>(16, std::lround(least)));
}

void chooseLinear(ChosenMethod& chosen, const MethodFlags& flags, double rateHz) {
    LinearSpec spec{rateHz, linearSize(chosen, flags, rateHz), flags.fminHz.value_or(0),
                    flags.fmaxHz.value_or(kUnlimited), alignmentOf(flags)};
    const bool isFft = flags.method == "fft";
    const auto seconds = [&] { return (isFft ? spec.size : 2 * FastFilterBank::delayOfSize(spec.size)) / rateHz; };
    while (spec.size > 16 && seconds() > longestSecondsOf(flags)) spec.size /= 2;
    const std::string spacing = " of size " + std::to_string(spec.size) + ", " +
                                roundedText(rateHz / static_cast<double>(spec.size), 2) + " Hz apart";
    if (isFft) {
        const Window window = parseWindow(flags.window.empty() ? "hann" : flags.window);
        chosen.analyzer = std::make_unique<FftAnalyzer>(spec, window);
        chosen.description = "FFT" + spacing + ", " + windowName(window);
    } else {
        chosen.analyzer = std::make_unique<FilterBankAnalyzer>(spec);
        chosen.description = "fast filter bank" + spacing;
    }
}

}  // namespace

ChosenMethod chooseMethod(const MethodFlags& flags, double rateHz) {
    const bool linear = flags.method == "fft" || flags.method == "ffb";
    const bool reachesZero = linear || (flags.method == "bqffb" && flags.maxWindowMs);
    checkFlagRange("--bins-per-octave", flags.binsPerOctave, 1, 128);
    const double lowestHz = flags.fminHz.value_or(linear ? 0 : kPianoLowestHz);
    checkFlagRange("--fmin", lowestHz, reachesZero ? 0 : 1, rateHz / 2);
    checkFlagRange("--fmax", flags.fmaxHz, lowestHz, 1e6);
    checkFlagRange("--minval", flags.minval, 0, 1);
    checkFlagRange("--max-window", flags.maxWindowMs, 1, 1e6);
    checkFlagRange("--fft-size", flags.fftSize, 16, kLargestLinearSize);
    if (flags.fftSize && !std::has_single_bit(static_cast<unsigned>(*flags.fftSize))) {
        throw std::invalid_argument("--fft-size must be a power of two");
    }

    ChosenMethod chosen;
    warnIfIdle(chosen, flags.minval && flags.method != "cqt", "--minval", flags);
    warnIfIdle(chosen, !flags.window.empty() && flags.method.ends_with("ffb"), "--window", flags);
    warnIfIdle(chosen, flags.fftSize && !linear, "--fft-size", flags);
    (linear ? chooseLinear : flags.method == "cqt" ? chooseConstantQ : chooseBoundedQ)(chosen, flags, rateHz);
    const double windowMs = 1000 * static_cast<double>(chosen.analyzer->reach()) / rateHz;
    chosen.description += ", longest window " + roundedText(windowMs, windowMs < 100 ? 1 : 0) + " ms";
    if (windowMs > 1.1 * flags.maxWindowMs.value_or(kUnlimited)) {
        chosen.warnings.push_back("this method's filters cannot be shorter than " + roundedText(windowMs, 1) + " ms");
    }
    if (flags.align == "end") chosen.description += ", aligned to the end";
    return chosen;
}

}  // namespace bandsplit
