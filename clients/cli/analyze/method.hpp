#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/analysis/analyzer.hpp"

namespace bandsplit {

/// The flags of `analyze` that decide how a signal is analysed.
struct MethodFlags {
    std::string method = "cqt";
    std::optional<int> binsPerOctave;
    std::optional<double> fminHz;
    std::optional<double> fmaxHz;
    std::optional<double> minval;
    std::string window;
    std::string align = "center";
    std::optional<double> maxWindowMs;
    std::optional<int> fftSize;
};

struct ChosenMethod {
    std::unique_ptr<Analyzer> analyzer;
    /// One line that names the method and its resolution.
    std::string description;
    /// For the constant-Q transform, what its threshold costs.
    std::string errorEstimate;
    /// Flags that could not be followed as given.
    std::vector<std::string> warnings;
};

/// Throws std::invalid_argument, before any long work, if a flag is past its limits.
ChosenMethod chooseMethod(const MethodFlags& flags, double rateHz);

}  // namespace bandsplit
