#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "engine/analysis/analyzer.hpp"

namespace bandsplit {

/// One analyzer for each channel. Their powers are averaged, so channels in opposite phase do not cancel.
class AnalyzerGroup {
public:
    AnalyzerGroup(const Analyzer& prototype, std::size_t channels);

    std::size_t channels() const { return analyzers_.size(); }
    Analyzer& operator[](std::size_t channel) { return *analyzers_[channel]; }

    /// Valid until the next call.
    std::span<const float> readMeanPowers();

private:
    std::vector<std::unique_ptr<Analyzer>> analyzers_;
    std::vector<float> powers_;
    std::vector<float> mean_;
};

}  // namespace bandsplit
