#pragma once

#include <string>
#include <vector>

#include "clients/cli/command.hpp"

namespace bandsplit {

/// How an audio file is to be written. Whatever is empty follows the input.
struct OutputFlags {
    std::string sampleFormat;
    /// An extension without its dot, for an output whose name has none.
    std::string type;
    std::string quality;
    bool noClobber = false;

    /// `others`, then these.
    std::vector<Option> addedTo(std::vector<Option> others);
};

/// `--quality`: a bit rate or, if that is 0, a grade.
struct LossyQuality {
    int bitsPerSecond = 0;
    double grade = 0;  // 0 to 10
};

/// Throws std::invalid_argument with the reason.
LossyQuality parseQuality(const std::string& text);

}  // namespace bandsplit
