// What the analyzers cost: the fast constant-Q transform against equation 1, the filter banks' multiplications, and the
// live meters' share of a core. Exits with 1 if a target is missed.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <numeric>

#include "engine/analysis/bounded_q.hpp"
#include "engine/analysis/constant_q.hpp"
#include "engine/analysis/live_meters.hpp"
#include "engine/dsp/analysis_kernels.hpp"
#include "engine/dsp/decibels.hpp"
#include "tests/support/signals.hpp"

namespace bandsplit {
namespace {

/// The median thread time of one call.
template <typename Work>
double medianSeconds(std::size_t runs, Work work) {
    const auto now = [] {
        timespec time{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
        return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
    };
    std::vector<double> seconds(runs);
    for (double& taken : seconds) {
        const double start = now();
        work();
        taken = now() - start;
    }
    std::ranges::sort(seconds);
    return seconds[runs / 2];
}

bool compareWithEquationOne() {
    const ConstantQSpec spec;
    ConstantQ fast(spec);
    const test::Signal x = test::noise(fast.reach() + 1);
    std::vector<Complex> bins(fast.frequenciesHz().size());
    std::vector<std::vector<Complex>> temporal;
    std::size_t terms = 0;
    for (std::size_t k = 0; k < bins.size(); ++k) {
        std::vector<Complex>& kernel = temporal.emplace_back();
        const double radians = 2 * kPi * fast.frequenciesHz()[k] / spec.rateHz;
        for (const float w : makeWindow(spec.window, fast.kernelLength(k))) {
            kernel.push_back(w * Complex(std::polar(1.0, -radians * static_cast<double>(kernel.size()))));
        }
        terms += kernel.size();
    }
    fast.push(x);
    const double sparse = medianSeconds(301, [&] { fast.transform(bins); });
    const double plain = medianSeconds(101, [&] {
        for (const auto& kernel : temporal) {
            const float* first = &x[(x.size() - kernel.size()) / 2];
            Complex sum = std::inner_product(kernel.begin(), kernel.end(), first, Complex());
            benchmark::DoNotOptimize(sum);
        }
    });
    const std::vector<Complex> widened(x.begin(), x.end());
    const double vectors = medianSeconds(101, [&] {
        for (const auto& kernel : temporal) {
            Complex sum = kernels::sumProducts(kernel.data(), &widened[(x.size() - kernel.size()) / 2], kernel.size());
            benchmark::DoNotOptimize(sum);
        }
    });
    std::printf("constant-Q frame at 48 kHz, 24 bins per octave from 27.5 Hz, kernels computed ahead\n");
    std::printf("  fast:                 %6.0f us  (FFT of %zu, then %zu terms)\n", 1e6 * sparse, fast.fftSize(),
                fast.multiplications());
    std::printf("  equation 1, plain:    %6.0f us  (%zu terms)  %.1f times as long; target 10\n", 1e6 * plain, terms,
                plain / sparse);
    std::printf("  equation 1, vectors:  %6.0f us  %.1f times as long\n", 1e6 * vectors, vectors / sparse);
    return plain >= 10 * sparse;
}

void countMultiplications() {
    std::printf("fast filter bank, complex multiplications per sample\n");
    for (const std::size_t size : {32, 256, 8192}) {
        const auto perSample = [&](std::size_t hop) {
            FastFilterBank bank(size, 0, size);
            std::vector<Complex> channels(size);
            for (int frame = 0; frame < 20; ++frame) {
                bank.push(test::noise(hop));
                bank.read(channels);
            }
            return static_cast<double>(bank.multiplicationsDone()) / static_cast<double>(20 * hop);
        };
        std::printf("  N = %4zu: paper %5zu, read every sample %5.0f, read every 480th %4.0f\n", size, 2 * size + 23,
                    perSample(1), perSample(480));
    }
    std::printf("  bounded-Q, 32 per octave from 27.5 Hz, read every sample: %.0f\n",
                BoundedQ({}).multiplicationsPerSample());
}

/// Stereo, fed and read 50 times a second.
bool measureLiveMeter(const char* name, Meter meter, AnalysisMethod method) {
    Settings settings;
    settings.analysisMethod = method;
    changeLayout(settings, namedLayout("third-octave"));
    bool met = true;
    std::printf("  %-16s", name);
    for (const double rateHz : {48000.0, 96000.0, 192000.0}) {
        LiveMeters meters(settings, {rateHz, 2});
        const double start = medianSeconds(1, [&] { meters.setActive(meter, true); });
        const test::Signal x = test::noise(static_cast<std::size_t>(rateHz / 50));
        const TappedAudio audio{{x, x}, {x, x}};
        const double share = medianSeconds(7, [&] {
            for (int piece = 0; piece < 50; ++piece) {
                meters.hear(audio);
                benchmark::DoNotOptimize(meters.read(meter));
            }
        });
        std::printf("  %5.2f%% (%3.0f ms)", 100 * share, 1e3 * start);
        met = met && share < 0.05;
    }
    std::printf("\n");
    return met;
}

}  // namespace
}  // namespace bandsplit

int main() {
    using namespace bandsplit;
    bool met = compareWithEquationOne();
    countMultiplications();
    std::printf("live meters at 48, 96 and 192 kHz: share of one core, target under 5%% (time to start)\n");
    met &= measureLiveMeter("spectrum, cqt", Meter::spectrum, AnalysisMethod::cqt);
    met &= measureLiveMeter("spectrum, bqffb", Meter::spectrum, AnalysisMethod::bqffb);
    met &= measureLiveMeter("bands", Meter::bands, AnalysisMethod::cqt);
    met &= measureLiveMeter("input", Meter::input, AnalysisMethod::cqt);
    return met ? 0 : 1;
}
