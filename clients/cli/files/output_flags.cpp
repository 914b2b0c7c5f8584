#include "clients/cli/files/output_flags.hpp"

#include <charconv>
#include <cmath>
#include <stdexcept>

#include "clients/cli/files/write/output_format.hpp"
#include "engine/support/text.hpp"

namespace bandsplit {

std::vector<Option> OutputFlags::addedTo(std::vector<Option> others) {
    others.push_back({"--format", &sampleFormat, "The sample format, if not the input's", sampleFormatNames()});
    others.push_back(
        {"--type", &type, "The file type where no extension gives it, if not the input's", fileTypeNames()});
    others.push_back(
        {"--quality", &quality, "Of lossy output: 0 to 10, or kbit/s such as 192k; by default the input's"});
    others.push_back({"--no-clobber", &noClobber, "Refuse to replace a file"});
    return others;
}

LossyQuality parseQuality(const std::string& text) {
    double number = -1;
    const std::string unit = lowerCase(std::from_chars(text.data(), text.data() + text.size(), number).ptr);
    if (unit.empty() && number >= 0 && number <= 10) return {.grade = number};
    if (unit.empty() && number >= 6000) number /= 1000;
    if ((unit.empty() || unit == "k" || unit == "kbps" || unit == "kbit/s") && number >= 6 && number < 6000) {
        return {.bitsPerSecond = static_cast<int>(std::lround(1000 * number))};
    }
    throw std::invalid_argument("--quality is a grade from 0 to 10, or a bit rate such as 192k, but not '" + text +
                                "'");
}

}  // namespace bandsplit
