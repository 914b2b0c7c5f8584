#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <stdexcept>

#include "engine/dsp/decibels.hpp"
#include "engine/dsp/fft.hpp"
#include "engine/dsp/history.hpp"
#include "engine/dsp/vector_kernels.hpp"
#include "engine/dsp/window.hpp"
#include "engine/noise/detail/robust_spectrum.hpp"
#include "engine/noise/detail/swing_learner.hpp"
#include "engine/noise/noise_profile.hpp"

namespace bandsplit {
namespace {

constexpr double kLearnerBinHz = 6;  // parts the harmonics of mains hum
constexpr std::size_t kLearnerOverlap = 4;
constexpr double kShortestRunSeconds = 0.5;
constexpr double kSilentRunDb = -130;
constexpr std::size_t kMaxLearnedSteps = 960;  // with the swing, 10 kB of OSC for each channel
/// Neighbours stay apart when their log-likelihood ratio is over this, which chance gives once in some 5000 times.
constexpr double kSignificance = 7;

/// Neighbouring bins that are taken to have one density.
struct BinRun {
    std::size_t count;
    double sum;
    std::size_t previous;
    double joinCost = 0;  // with the next run

    double logLikelihood() const { return -static_cast<double>(count) * std::log(sum / static_cast<double>(count)); }
};

/// Joins the most alike neighbours first, for as long as chance explains their difference. Hiss so becomes a few smooth
/// steps, free of the scatter of a short run, while a tone keeps its own bins. Each bin is the mean of `looks`
/// independent values. The runs that are left start at index 0 and follow each other by their counts.
std::vector<BinRun> joinAlikeBins(const std::vector<double>& densities, double looks) {
    std::vector<BinRun> runs;
    runs.reserve(densities.size());
    for (const double density : densities) runs.push_back({1, density, runs.size() - 1});
    std::set<std::pair<double, std::size_t>> joins;
    const auto price = [&](std::size_t first) {
        BinRun& run = runs[first];
        joins.erase({run.joinCost, first});
        if (first + run.count == runs.size()) return;
        const BinRun& next = runs[first + run.count];
        const BinRun both{run.count + next.count, run.sum + next.sum, 0};
        if (both.count > std::max<std::size_t>(4, first / 4)) return;  // a third of an octave keeps gentle slopes
        run.joinCost = looks * (run.logLikelihood() + next.logLikelihood() - both.logLikelihood());
        joins.emplace(run.joinCost, first);
    };
    for (std::size_t first = 0; first < runs.size(); ++first) price(first);
    for (std::size_t left = runs.size(); !joins.empty(); --left) {
        const auto [cost, first] = *joins.begin();
        if (cost > kSignificance && left <= kMaxLearnedSteps) break;
        BinRun& run = runs[first];
        const std::size_t second = first + run.count;
        joins.erase({runs[second].joinCost, second});
        run.count += runs[second].count;
        run.sum += runs[second].sum;
        if (first + run.count < runs.size()) runs[first + run.count].previous = first;
        price(first);
        if (first > 0) price(run.previous);
    }
    return runs;
}

float toHundredths(double value) { return static_cast<float>(std::round(100 * value) / 100); }

void appendSwing(const NoiseSwing& swing, std::vector<float>& numbers) {
    for (std::size_t zone = 0; zone < kNoiseZones; ++zone) {
        numbers.push_back(toHundredths(swing.spreadsDb[zone]));
        for (std::size_t before = 0; before < zone; ++before)
            numbers.push_back(toHundredths(swing.correlations[zone][before]));
    }
}

}  // namespace

/// Welch's method with Hann frames.
struct NoiseLearner::State {
    struct Channel {
        History input;
        RobustSpectrum spectrum;  // without frames of silence, as before a port is connected
        SwingLearner swing;
    };

    State(double rate, std::size_t channelCount)
        : rateHz(rate),
          fft(fastFftSize(static_cast<std::size_t>(rate / kLearnerBinHz))),
          window(makeWindow({Window::Kind::hann, 0}, fft.size())),
          windowEnergy(std::inner_product(window.begin(), window.end(), window.begin(), 0.0)),
          grid(Geometry({}, {rate, 1, 0})),
          cellFft(grid.window().size()),
          channels(channelCount, {History(fft.size()), RobustSpectrum(fft.bins(), binHz())}),
          frame(fft.size()),
          spectrum(fft.bins()) {}

    std::size_t hop() const { return fft.size() / kLearnerOverlap; }
    double binHz() const { return rateHz / static_cast<double>(fft.size()); }
    double secondsOf(std::size_t frames) const {
        return static_cast<double>((frames + kLearnerOverlap) * hop()) / rateHz;
    }

    void addFrame(Channel& channel) {
        kernels::multiply(frame.data(), channel.input.latest(fft.size()).data(), window.data(), fft.size());
        const double power = 2 * std::inner_product(frame.begin(), frame.end(), frame.begin(), 0.0) / windowEnergy;
        if (!std::isfinite(power) || powerToDb(power) < kSilentRunDb) return;
        fft.forward(frame.data(), spectrum.data());
        channel.spectrum.add(spectrum);
        // The swing is that of the frames which the gate sees: here, of two in the middle of the long one.
        for (const std::size_t age : {3 * hop() / 2, hop()}) {
            kernels::multiply(frame.data(), channel.input.latest(cellFft.size(), age).data(), grid.window().data(),
                              cellFft.size());
            cellFft.forward(frame.data(), spectrum.data());
            std::vector<float> powers(grid.cells());
            grid.addPowers(spectrum, powers);
            channel.swing.hear(std::move(powers));
        }
    }

    NoiseSwing swingOf(const Channel& channel, std::span<const float> steps) const {
        std::vector<float> numbers{NoiseProfile::kVersion, 1};
        numbers.insert(numbers.end(), steps.begin(), steps.end());
        const NoiseProfile mean(numbers);
        return channel.swing.swing(ZoneMap(grid), grid.expectedPowers([&](double lowHz, double highHz) {
            return mean.power(0, lowHz, highHz);
        }));
    }

    void appendSteps(const RobustSpectrum::Mean& mean, std::vector<float>& numbers) const {
        const auto frames = static_cast<double>(std::max<std::size_t>(mean.frames, 1));
        // Twice for the negative frequencies, and twice more because a full-scale sine has a mean square of 1/2.
        const double scale = 4 / (windowEnergy * rateHz);
        const double lowest = dbToPower(kLowestDb);
        std::vector<double> densities = mean.powers;
        for (double& density : densities) density = std::max(density * scale, lowest);

        const std::vector<BinRun> runs = joinAlikeBins(densities, frames / kLearnerOverlap);
        const std::size_t countAt = numbers.size();
        numbers.push_back(0);
        for (std::size_t first = 0; first < runs.size(); first += runs[first].count) {
            const BinRun& run = runs[first];
            numbers.push_back(toHundredths((static_cast<double>(first + run.count) - 0.5) * binHz()));
            numbers.push_back(toHundredths(powerToDb(run.sum / static_cast<double>(run.count))));
            ++numbers[countAt];
        }
    }

    double rateHz;
    RealFft fft;
    std::vector<float> window;
    double windowEnergy;
    CellGrid grid;
    RealFft cellFft;
    std::vector<Channel> channels;
    std::uint64_t stretchStart = 0;  // no frame reaches back before this sample
    AlignedBuffer<float> frame;
    AlignedBuffer<Complex> spectrum;
};

NoiseLearner::NoiseLearner(double rateHz, std::size_t channels) : state_(std::make_unique<State>(rateHz, channels)) {}

NoiseLearner::~NoiseLearner() = default;

void NoiseLearner::hear(std::span<const std::vector<float>> channels) {
    const std::size_t hop = state_->hop();
    for (std::size_t index = 0; index < std::min(channels.size(), state_->channels.size()); ++index) {
        State::Channel& channel = state_->channels[index];
        for (std::span<const float> rest = channels[index]; !rest.empty();) {
            const std::uint64_t before = channel.input.total() - state_->stretchStart;
            const std::size_t count = std::min<std::size_t>(rest.size(), hop - before % hop);
            channel.input.push(rest.first(count));
            rest = rest.subspan(count);
            const std::uint64_t heard = before + count;
            if (heard % hop == 0 && heard >= state_->fft.size()) state_->addFrame(channel);
        }
    }
}

void NoiseLearner::interrupt() { state_->stretchStart = state_->channels.front().input.total(); }

std::shared_ptr<const NoiseProfile> NoiseLearner::profile() const { return profile(kShortestRunSeconds); }

std::shared_ptr<const NoiseProfile> NoiseLearner::profile(double shortestSeconds) const {
    const double heardSeconds = static_cast<double>(state_->channels.front().input.total()) / state_->rateHz;
    std::size_t frames = 0;
    for (const State::Channel& channel : state_->channels) frames = std::max(frames, channel.spectrum.frames());
    if (frames == 0 && heardSeconds >= shortestSeconds) {
        throw std::invalid_argument("heard only silence: learning needs the noise at the input");
    }
    const double seconds = std::min(heardSeconds, state_->secondsOf(frames));
    if (seconds < shortestSeconds) {
        throw std::invalid_argument("too short: heard " + std::to_string(static_cast<int>(1000 * seconds)) +
                                    " ms of noise, and learning needs at least " +
                                    std::to_string(std::lround(1000 * shortestSeconds)));
    }
    std::vector<float> numbers{NoiseProfile::kVersionWithSwing, static_cast<float>(state_->channels.size())};
    for (const State::Channel& channel : state_->channels) {
        const std::size_t stepsAt = numbers.size();
        state_->appendSteps(channel.spectrum.mean(), numbers);
        appendSwing(state_->swingOf(channel, std::span(numbers).subspan(stepsAt)), numbers);
    }
    return std::make_shared<const NoiseProfile>(numbers);
}

}  // namespace bandsplit
