#include "engine/noise/detail/robust_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/dsp/decibels.hpp"
#include "engine/noise/detail/quantile.hpp"
#include "engine/noise/noise_swing.hpp"

namespace bandsplit {
namespace {

constexpr std::size_t kMaxSlices = 96;
/// A gap lies this far under the level that the loudest fifth of the slices reach. A click is shorter than that fifth.
constexpr float kGapDb = 15;
constexpr double kLoudQuantile = 0.8;
constexpr std::size_t kSlicesOfAClick = 4;
/// A stray slice is off a zone's median by this many median deviations, which is 4 sigma, and by at least this much.
constexpr float kStrayDeviations = 6;
constexpr float kLeastStrayDb = 2;

}  // namespace

RobustSpectrum::RobustSpectrum(std::size_t bins, double binHz) : bins_(bins), binHz_(binHz) {}

void RobustSpectrum::add(std::span<const Complex> spectrum) {
    if (slices_.size() == kMaxSlices && slices_.back().frames == framesPerSlice_) {
        framesPerSlice_ *= 2;
        for (std::size_t index = 0; index < kMaxSlices / 2; ++index) {
            std::ranges::transform(slices_[2 * index].powerSums, slices_[2 * index + 1].powerSums,
                                   slices_[index].powerSums.begin(), std::plus());
            slices_[index].frames = framesPerSlice_;
        }
        slices_.resize(kMaxSlices / 2);
    }
    if (slices_.empty() || slices_.back().frames == framesPerSlice_) slices_.push_back({std::vector<float>(bins_)});
    for (std::size_t bin = 0; bin < bins_; ++bin) slices_.back().powerSums[bin] += std::norm(spectrum[bin]);
    ++slices_.back().frames;
    ++frames_;
}

std::vector<std::vector<float>> RobustSpectrum::zoneLevelsDb() const {
    std::vector<std::vector<float>> levelsDb;
    for (std::size_t zone = 0, first = 0; first < bins_; ++zone) {
        const std::size_t end = zone < kNoiseZoneEdgesHz.size()
                                    ? std::min(bins_, static_cast<std::size_t>(kNoiseZoneEdgesHz[zone] / binHz_))
                                    : bins_;
        levelsDb.emplace_back();
        for (const Slice& slice : slices_) {
            const double sum = std::reduce(slice.powerSums.data() + first, slice.powerSums.data() + end, 0.0);
            levelsDb.back().push_back(static_cast<float>(powerToDb(sum / static_cast<double>(slice.frames))));
        }
        first = end;
    }
    return levelsDb;
}

std::vector<bool> RobustSpectrum::usualSlices() const {
    const std::vector<std::vector<float>> levelsDb = zoneLevelsDb();
    std::vector<float> meansDb(slices_.size());
    for (const std::vector<float>& zoneDb : levelsDb) {
        for (std::size_t slice = 0; slice < slices_.size(); ++slice)
            meansDb[slice] += zoneDb[slice] / static_cast<float>(levelsDb.size());
    }
    const double clickShare = kSlicesOfAClick / static_cast<double>(slices_.size());
    const float gapDb = quantile(meansDb, std::clamp(1 - 1.2 * clickShare, 0.0, kLoudQuantile)) - kGapDb;
    std::vector<bool> isSound;
    isSound.reserve(meansDb.size());
    for (const float db : meansDb) isSound.push_back(db >= gapDb);

    std::vector<bool> isUsual = isSound;
    for (const std::vector<float>& zoneDb : levelsDb) {
        std::vector<float> soundDb;
        for (std::size_t slice = 0; slice < slices_.size(); ++slice) {
            if (isSound[slice]) soundDb.push_back(zoneDb[slice]);
        }
        const float medianDb = quantile(soundDb, 0.5);
        for (float& db : soundDb) db = std::abs(db - medianDb);
        const float reachDb = std::max(kStrayDeviations * quantile(soundDb, 0.5), kLeastStrayDb);
        for (std::size_t slice = 0; slice < slices_.size(); ++slice) {
            if (std::abs(zoneDb[slice] - medianDb) > reachDb) isUsual[slice] = false;
        }
    }
    // Where most slices are strays, straying is the noise's habit.
    return 3 * std::ranges::count(isUsual, true) >= std::ranges::count(isSound, true) ? isUsual : isSound;
}

RobustSpectrum::Mean RobustSpectrum::mean() const {
    Mean mean{std::vector<double>(bins_)};
    if (slices_.empty()) return mean;
    const std::vector<bool> isUsual = usualSlices();
    for (std::size_t slice = 0; slice < slices_.size(); ++slice) {
        if (!isUsual[slice]) continue;
        for (std::size_t bin = 0; bin < bins_; ++bin) mean.powers[bin] += slices_[slice].powerSums[bin];
        mean.frames += slices_[slice].frames;
    }
    for (double& power : mean.powers) power /= static_cast<double>(mean.frames);
    return mean;
}

}  // namespace bandsplit
