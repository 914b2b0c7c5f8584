#include "engine/analysis/analyzer_group.hpp"

#include <algorithm>

#include "engine/dsp/vector_kernels.hpp"

namespace bandsplit {

AnalyzerGroup::AnalyzerGroup(const Analyzer& prototype, std::size_t channels)
    : powers_(prototype.frequenciesHz().size()), mean_(powers_.size()) {
    while (analyzers_.size() < channels) analyzers_.push_back(prototype.clone());
}

std::span<const float> AnalyzerGroup::readMeanPowers() {
    std::ranges::fill(mean_, 0);
    for (const auto& analyzer : analyzers_) {
        analyzer->read(powers_);
        kernels::addScaled(mean_.data(), powers_.data(), 1 / static_cast<float>(channels()), mean_.size());
    }
    return mean_;
}

}  // namespace bandsplit
