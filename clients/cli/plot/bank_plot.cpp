#include "clients/cli/plot/bank_plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "clients/cli/channel_responses.hpp"
#include "clients/cli/labels.hpp"
#include "clients/cli/plot/axes.hpp"
#include "engine/bank/bank.hpp"
#include "engine/dsp/decibels.hpp"
#include "engine/dsp/fft.hpp"

namespace bandsplit::plot {
namespace {

constexpr Box kSumBox{76, 64, 1176, 274};
constexpr Box kBandsBox{76, 324, 1176, 704};
constexpr Box kPhaseBox{76, 764, 1176, 974};
constexpr double kLowestBandDb = -120;
constexpr std::array<std::uint32_t, 6> kBandColours{0x1f63b8, 0xe0731d, 0x2b9348, 0xc7303f, 0x7b4fb5, 0x12939e};

/// Measures filters at each pixel of a frequency scale.
class ResponseMeter {
public:
    ResponseMeter(const BankSpec& spec, const Scale& hz)
        : rateHz_(spec.rateHz),
          hz_(hz),
          fft_(fastFftSize(std::max<std::size_t>(4 * spec.taps, 65536))),
          padded_(fft_.size()),
          spectrum_(fft_.bins()) {}

    /// A pixel that spans several bins gets the highest, so that no side lobe or narrow band is lost.
    std::vector<double> levelsDb(const std::vector<float>& filter, double gain) {
        // With the centre tap first, a linear-phase filter's spectrum is real, and smooth through its zeros.
        const auto centre = filter.begin() + static_cast<std::ptrdiff_t>(filter.size() / 2);
        std::copy(centre, filter.end(), padded_.begin());
        std::copy_backward(filter.begin(), centre, padded_.end());
        fft_.forward(padded_.data(), spectrum_.data());
        std::vector<double> levels;
        for (int i = 0; i <= hz_.pixels(); ++i) {
            const double x = hz_.lowPixel + i;
            double amplitude = std::abs(interpolated(binAt(x)));
            const auto last = static_cast<std::size_t>(binAt(x + 0.5));
            for (auto bin = static_cast<std::size_t>(binAt(x - 0.5)) + 1; bin <= last; ++bin) {
                amplitude = std::max<double>(amplitude, std::abs(spectrum_[bin].real()));
            }
            levels.push_back(amplitudeToDb(gain * amplitude));
        }
        return levels;
    }

private:
    double binAt(double x) const { return std::min(hz_.value(x) / rateHz_, 0.5) * static_cast<double>(fft_.size()); }

    double interpolated(double bin) const {
        const std::size_t below = std::min(static_cast<std::size_t>(bin), spectrum_.size() - 2);
        return std::lerp(spectrum_[below].real(), spectrum_[below + 1].real(), bin - static_cast<double>(below));
    }

    double rateHz_;
    Scale hz_;
    RealFft fft_;
    AlignedBuffer<float> padded_;
    AlignedBuffer<Complex> spectrum_;
};

/// Leaves out the stretches that lie under the scale, which are most of a narrow band's curve.
std::vector<Point> responseCurve(const std::vector<double>& levelsDb, const Scale& hz, const Scale& db) {
    std::vector<Point> points;
    for (std::size_t i = 0; i < levelsDb.size(); ++i) {
        const bool inner = i > 0 && i + 1 < levelsDb.size();
        if (inner && std::max({levelsDb[i - 1], levelsDb[i], levelsDb[i + 1]}) < db.low) continue;
        points.push_back({hz.lowPixel + static_cast<double>(i), std::min(db.pixel(levelsDb[i]), db.lowPixel + 500)});
    }
    return points;
}

Colour colourOfResponse(std::size_t index, std::size_t count) {
    return count == 1 ? kInk : Colour{kBandColours[index % kBandColours.size()]};
}

/// `responses` are none if the bands are all that there is.
void drawSum(Canvas& canvas, const Bank& bank, const std::vector<float>& gains, ResponseMeter& meter,
             const std::vector<NamedResponse>& responses, const Scale& hz) {
    std::vector<std::vector<double>> curves(responses.size());
    for (std::size_t index = 0; index < responses.size(); ++index) {
        for (int i = 0; i <= hz.pixels(); ++i)
            curves[index].push_back(amplitudeToDb(std::abs(responses[index].heard.at(hz.value(hz.lowPixel + i)))));
    }
    if (responses.empty()) curves.push_back(meter.levelsDb(bank.impulseResponse(gains), 1));
    const auto [lowestDb, highestDb] = std::ranges::minmax(curves | std::views::join);
    const Scale db{std::clamp(3 * std::floor(lowestDb / 3 - 0.2), -48.0, -3.0),
                   std::max(3.0, 3 * std::ceil(highestDb / 3 + 0.2)), kSumBox.bottom, kSumBox.top};
    drawGrid(canvas, kSumBox, Side::bottom, hz, hzTicks(hz, 34));
    drawGrid(canvas, kSumBox, Side::left, db, gainTicks(db, 20));
    canvas.clip(kSumBox);
    double labelRight = kSumBox.right - 8;
    for (std::size_t index = curves.size(); index-- > 0;) {
        const TextStyle style{colourOfResponse(index, curves.size()), Anchor::right, 12, true};
        canvas.stroke(responseCurve(curves[index], hz, db), {style.colour, 2});
        if (curves.size() == 1) continue;
        canvas.text({labelRight, kSumBox.top + 13}, responses[index].name, style);
        labelRight -= canvas.textWidth(responses[index].name, style) + 16;
    }
    for (std::size_t band = 0; band < bank.bands() && bank.bands() <= 128; ++band) {
        const Point asked{hz.pixel(bank.spec().layout.centresHz[band]), db.pixel(amplitudeToDb(gains[band]))};
        canvas.fill(Box{asked.x - 3, asked.y - 3, asked.x + 3, asked.y + 3},
                    {kBandColours[band % kBandColours.size()]});
    }
    canvas.unclip();
    drawFrame(canvas, kSumBox);
    drawAxis(canvas, kSumBox, Side::bottom, hz, hzTicks(hz, 34), "");
    drawAxis(canvas, kSumBox, Side::left, db, gainTicks(db, 20),
             responses.empty() ? "sum of the bands, dB" : "whole response, dB");
}

void drawPhase(Canvas& canvas, const std::vector<NamedResponse>& responses, const Scale& hz) {
    const Scale degrees{-180, 180, kPhaseBox.bottom, kPhaseBox.top};
    const std::vector<Tick> ticks{{-180, "-180"}, {-90, "-90"}, {0, "0"}, {90, "90"}, {180, "180"}};
    drawGrid(canvas, kPhaseBox, Side::bottom, hz, hzTicks(hz, 34));
    drawGrid(canvas, kPhaseBox, Side::left, degrees, ticks);
    for (std::size_t index = 0; index < responses.size(); ++index) {
        const Pen pen{colourOfResponse(index, responses.size()), 1.6};
        std::vector<Point> points;
        for (int i = 0; i <= hz.pixels(); ++i) {
            const double x = hz.lowPixel + i;
            const Point point{x, degrees.pixel(std::arg(responses[index].heard.at(hz.value(x))) * 180 / kPi)};
            const bool wraps = !points.empty() && std::abs(point.y - points.back().y) > kPhaseBox.height() / 2;
            if (wraps) canvas.stroke(std::exchange(points, {}), pen);
            points.push_back(point);
        }
        canvas.stroke(points, pen);
    }
    if (const double fromHz = linearPhaseAboveHz(responses); fromHz > 0 && fromHz < 20000) {
        const double x = hz.pixel(fromHz);
        canvas.stroke(std::vector<Point>{{x, kPhaseBox.top}, {x, kPhaseBox.bottom}}, {kFaintInk, 1, true});
        canvas.text({kPhaseBox.right - 8, kPhaseBox.top + 13},
                    "within 5 degrees of linear from " + roundedText(fromHz, 0) + " Hz up",
                    {kFaintInk, Anchor::right, 12});
    }
    drawFrame(canvas, kPhaseBox);
    drawAxis(canvas, kPhaseBox, Side::bottom, hz, hzTicks(hz, 34), "frequency, Hz");
    drawAxis(canvas, kPhaseBox, Side::left, degrees, ticks, "phase, degrees");
}

void drawBands(Canvas& canvas, const Bank& bank, const std::vector<float>& gains, ResponseMeter& meter,
               const Scale& hz) {
    const double topDb = std::max(0.0, amplitudeToDb(std::ranges::max(gains))) + 14;
    const Scale db{kLowestBandDb, topDb, kBandsBox.bottom, kBandsBox.top};
    drawGrid(canvas, kBandsBox, Side::bottom, hz, hzTicks(hz, 34));
    drawGrid(canvas, kBandsBox, Side::left, db, evenTicks(db, 30));
    canvas.clip(kBandsBox);
    double labelledUpTo = kBandsBox.left;
    for (std::size_t band = 0; band < bank.bands(); ++band) {
        if (bank.shapes().isIdle(band)) continue;
        const Colour colour{kBandColours[band % kBandColours.size()]};
        const std::vector<double> levels = meter.levelsDb(bank.bandImpulseResponse(band), gains[band]);
        canvas.stroke(responseCurve(levels, hz, db),
                      {colour, bank.bands() > 64 ? 0.7 : 1.3, !bank.shapes().isResolved(band)});

        const std::string number = std::to_string(band + 1);
        const TextStyle style{colour, Anchor::middle, 12, true};
        const double x = hz.pixel(bank.spec().layout.centresHz[band]);
        const double halfWidth = canvas.textWidth(number, style) / 2 + 2;
        if (x - halfWidth < labelledUpTo || x + halfWidth > kBandsBox.right + 2) continue;
        canvas.text({x, kBandsBox.top + 13}, number, style);
        labelledUpTo = x + halfWidth;
    }
    canvas.unclip();
    drawFrame(canvas, kBandsBox);
    drawAxis(canvas, kBandsBox, Side::bottom, hz, hzTicks(hz, 34), "frequency, Hz");
    drawAxis(canvas, kBandsBox, Side::left, db, evenTicks(db, 30), "each band, dB");
}

}  // namespace

void saveBankPlot(const std::string& path, const Settings& settings, double rateHz) {
    const bool hasPhase = settings.response.phase != Phase::linear;
    Canvas canvas(path, 1200, hasPhase ? 1030 : 760);
    const auto responses = isMoreThanBands(settings) ? namedResponses(settings, rateHz) : std::vector<NamedResponse>();
    const Bank bank(bankSpec(settings, rateHz));
    const BankSpec& spec = bank.spec();
    const std::vector<float> gains = bandGains(settings);
    const double lowHz = std::clamp(spec.layout.centresHz.front() / 2.0, 1.0, 20.0);
    const Scale hz{lowHz, rateHz / 2, kSumBox.left, kSumBox.right, true};

    const auto latency = static_cast<double>(Geometry(settings, {.rateHz = rateHz}).latency());
    drawHeading(canvas, kSumBox,
                spec.layout.name + ": " + std::to_string(bank.bands()) + (bank.bands() == 1 ? " band" : " bands"),
                std::to_string(spec.taps) + " taps at " + roundedText(rateHz, 0) + " Hz, " + windowName(spec.window) +
                    ", softness " + roundedText(spec.softness, 2) + ", latency " +
                    roundedText(1000 * latency / rateHz, 1) +
                    " ms. Squares mark the gains asked for; a dashed band is unresolved at this length.");
    ResponseMeter meter(spec, hz);
    drawSum(canvas, bank, gains, meter, responses, hz);
    drawBands(canvas, bank, gains, meter, hz);
    if (hasPhase) drawPhase(canvas, responses, hz);
    canvas.save();
}

}  // namespace bandsplit::plot
