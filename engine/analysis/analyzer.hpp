#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace bandsplit {

/// Where in time a reading stands.
enum class Alignment {
    centre,  // every frequency is read for the same moment, delay() samples ago
    end,     // every frequency is read as early as it can be
};

/// A streaming spectrum analyzer for one signal, which starts as silence. Pushing is cheap: the work is done when it is
/// read, which may be after any number of samples. Neither allocates.
class Analyzer {
public:
    virtual ~Analyzer() = default;

    /// Another in the same state, for another channel. The two share what is immutable.
    virtual std::unique_ptr<Analyzer> clone() const = 0;

    /// The centre of each bin, rising.
    virtual const std::vector<double>& frequenciesHz() const = 0;
    /// How many samples the longest window or filter spans.
    virtual std::size_t reach() const = 0;
    /// How far a reading lies behind the newest sample; 0 with Alignment::end.
    virtual std::size_t delay() const = 0;

    virtual void push(std::span<const float> samples) = 0;
    /// Writes each bin's power. A steady sine on a bin's centre gives its amplitude squared.
    virtual void read(std::span<float> powers) = 0;
};

}  // namespace bandsplit
