#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "clients/cli/plot/axes.hpp"

namespace bandsplit::plot {

/// What both pictures of an analysis show besides its levels.
struct SpectrumLook {
    std::string title;
    std::string details;
    /// The highest level shown; if none is given, the next multiple of 10 dB above the loudest.
    std::optional<double> topDb;
    double rangeDb = 80;

    double topFor(double loudestDb) const;
};

/// A logarithmic scale that holds every bin whole. With bins from 0 Hz it starts at 20 Hz.
Scale frequencyScale(std::span<const double> frequenciesHz, double lowPixel, double highPixel);

/// The level in each bin at one moment.
class SpectrumPlot {
public:
    explicit SpectrumPlot(const std::string& path);

    void save(std::span<const double> frequenciesHz, std::span<const float> powers, const SpectrumLook& look);

private:
    Canvas canvas_;
};

/// Level against time and frequency. It keeps only about as much as it will show, however many frames come: a pixel has
/// the mean power of its frames, and the highest of its bins.
class SpectrogramPlot {
public:
    SpectrogramPlot(const std::string& path, std::span<const double> frequenciesHz);

    void addFrame(std::span<const float> powers);
    /// At least one frame must have come.
    void save(double hopSeconds, const SpectrumLook& look);

private:
    struct BinRange {
        std::size_t first;
        std::size_t end;
    };

    std::vector<float> pixelsDb() const;

    Canvas canvas_;
    Scale hz_;
    std::vector<BinRange> rows_;
    std::vector<std::vector<float>> columns_;  // sums of power
    std::size_t framesPerColumn_ = 1;
    std::size_t frames_ = 0;
};

}  // namespace bandsplit::plot
