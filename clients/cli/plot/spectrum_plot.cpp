#include "clients/cli/plot/spectrum_plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/dsp/decibels.hpp"

namespace bandsplit::plot {
namespace {

constexpr Box kSpectrumBox{76, 90, 776, 400};
constexpr Box kSpectrogramBox{76, 64, 1116, 704};
constexpr Box kColourBarBox{1196, 64, 1212, 704};
/// Several to a pixel, so that the pixels come out nearly equal in time.
constexpr auto kMaxColumns = static_cast<std::size_t>(4 * kSpectrogramBox.width());

/// From black through violet and orange to pale yellow, ever lighter, so that it also reads in grey.
std::uint32_t heatColour(double share) {
    constexpr std::array<std::uint32_t, 8> stops{0x04040e, 0x221250, 0x5c187c, 0x9a2a76,
                                                 0xd4465a, 0xf57c34, 0xfcbe3e, 0xfdfbc4};
    const double place = std::clamp(share, 0.0, 1.0) * (stops.size() - 1);
    const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    std::uint32_t rgb = 0;
    for (const unsigned shift : {16U, 8U, 0U}) {
        const auto part = [&](std::size_t stop) { return static_cast<double>((stops[stop] >> shift) & 0xffU); };
        rgb |= std::lround(std::lerp(part(below), part(below + 1), place - static_cast<double>(below))) << shift;
    }
    return rgb;
}

void drawColourBar(Canvas& canvas, const Scale& db) {
    std::vector<std::uint32_t> pixels;
    for (int row = 0; row < kColourBarBox.height(); ++row) {
        pixels.insert(pixels.end(), static_cast<std::size_t>(kColourBarBox.width()),
                      heatColour(1 - (row + 0.5) / kColourBarBox.height()));
    }
    canvas.image(kColourBarBox, pixels);
    drawFrame(canvas, kColourBarBox);
    drawAxis(canvas, kColourBarBox, Side::right, db, evenTicks(db, 50), "level, dBFS");
}

}  // namespace

double SpectrumLook::topFor(double loudestDb) const {
    return topDb.value_or(loudestDb <= kLowestDb + rangeDb ? 0 : 10 * std::ceil(loudestDb / 10));
}

Scale frequencyScale(std::span<const double> frequenciesHz, double lowPixel, double highPixel) {
    const std::size_t last = frequenciesHz.size() - 1;
    if (last == 0)
        return {std::max(frequenciesHz[0], 1.0) / 2, std::max(frequenciesHz[0], 1.0) * 2, lowPixel, highPixel, true};
    const double lowHz = frequenciesHz[0] - (frequenciesHz[1] - frequenciesHz[0]) / 2;
    const double highHz = frequenciesHz[last] + (frequenciesHz[last] - frequenciesHz[last - 1]) / 2;
    return {lowHz > 0.1 ? lowHz : std::min(20.0, highHz / 10), highHz, lowPixel, highPixel, true};
}

SpectrumPlot::SpectrumPlot(const std::string& path) : canvas_(path, 800, 456) {}

void SpectrumPlot::save(std::span<const double> frequenciesHz, std::span<const float> powers,
                        const SpectrumLook& look) {
    constexpr Colour blue{0x1f63b8};
    const Box& box = kSpectrumBox;
    const double topDb = look.topFor(powerToDb(std::ranges::max(powers)));
    const Scale hz = frequencyScale(frequenciesHz, box.left, box.right);
    const Scale db{topDb - look.rangeDb, topDb, box.bottom, box.top};
    drawHeading(canvas_, box, look.title, look.details);
    drawGrid(canvas_, box, Side::bottom, hz, hzTicks(hz, 34));
    drawGrid(canvas_, box, Side::left, db, evenTicks(db, 30));

    std::vector<Point> points;
    for (std::size_t k = 0; k < powers.size(); ++k) {
        if (frequenciesHz[k] > 0) points.push_back({hz.pixel(frequenciesHz[k]), db.pixel(powerToDb(powers[k]))});
    }
    canvas_.clip(box);
    canvas_.stroke(points, {blue, 1.2});
    if (!points.empty()) {
        if (static_cast<double>(points.size()) < box.width() / 3) {
            for (const auto [x, y] : points) canvas_.fill(Box{x - 1.5, y - 1.5, x + 1.5, y + 1.5}, blue);
        }
        points.insert(points.end(), {{points.back().x, box.bottom}, {points.front().x, box.bottom}});
        canvas_.fill(points, {blue.rgb, 0.18});
    }
    canvas_.unclip();

    drawFrame(canvas_, box);
    drawAxis(canvas_, box, Side::bottom, hz, hzTicks(hz, 34), "frequency, Hz");
    drawAxis(canvas_, box, Side::top, hz, noteTicks(hz, 30), "");
    drawAxis(canvas_, box, Side::left, db, evenTicks(db, 30), "level, dBFS");
    canvas_.save();
}

SpectrogramPlot::SpectrogramPlot(const std::string& path, std::span<const double> frequenciesHz)
    : canvas_(path, 1288, 760), hz_(frequencyScale(frequenciesHz, kSpectrogramBox.bottom, kSpectrogramBox.top)) {
    const auto binsUnder = [&](double pixel) -> std::size_t {
        return std::ranges::lower_bound(frequenciesHz, hz_.value(pixel)) - frequenciesHz.begin();
    };
    for (int row = 0; row < kSpectrogramBox.height(); ++row) {
        const double y = kSpectrogramBox.top + row;
        BinRange bins{binsUnder(y + 1), binsUnder(y)};
        if (bins.first == bins.end) {
            // No bin has its centre in this row, so it shows the nearer of the two round it.
            const std::size_t above = std::min(bins.end, frequenciesHz.size() - 1);
            const std::size_t below = std::max<std::size_t>(bins.end, 1) - 1;
            bins.first = 2 * hz_.value(y + 0.5) < frequenciesHz[below] + frequenciesHz[above] ? below : above;
            bins.end = bins.first + 1;
        }
        rows_.push_back(bins);
    }
}

void SpectrogramPlot::addFrame(std::span<const float> powers) {
    if (frames_ == kMaxColumns * framesPerColumn_) {
        for (std::size_t column = 0; column < kMaxColumns / 2; ++column) {
            std::ranges::transform(columns_[2 * column], columns_[2 * column + 1], columns_[column].begin(),
                                   std::plus());
        }
        columns_.resize(kMaxColumns / 2);
        framesPerColumn_ *= 2;
    }
    if (frames_++ % framesPerColumn_ == 0) columns_.emplace_back(rows_.size());
    for (std::size_t row = 0; row < rows_.size(); ++row) {
        columns_.back()[row] += std::ranges::max(powers.subspan(rows_[row].first, rows_[row].end - rows_[row].first));
    }
}

std::vector<float> SpectrogramPlot::pixelsDb() const {
    const auto width = static_cast<std::size_t>(kSpectrogramBox.width());
    // Frame i is drawn from half a hop before its time to half a hop after.
    const auto columnAt = [&](std::size_t x) {
        return std::min((x * frames_ + width / 2) / width / framesPerColumn_, columns_.size() - 1);
    };
    std::vector<float> levels(width * rows_.size());
    for (std::size_t x = 0; x < width; ++x) {
        const std::size_t first = columnAt(x);
        const std::size_t end = x + 1 == width ? columns_.size() : std::max(first + 1, columnAt(x + 1));
        const std::size_t frames = std::min(end * framesPerColumn_, frames_) - first * framesPerColumn_;
        for (std::size_t row = 0; row < rows_.size(); ++row) {
            double sum = 0;
            for (std::size_t column = first; column < end; ++column) sum += columns_[column][row];
            levels[row * width + x] = static_cast<float>(powerToDb(sum / static_cast<double>(frames)));
        }
    }
    return levels;
}

void SpectrogramPlot::save(double hopSeconds, const SpectrumLook& look) {
    const Box& box = kSpectrogramBox;
    const std::vector<float> levels = pixelsDb();
    const double topDb = look.topFor(std::ranges::max(levels));
    std::vector<std::uint32_t> pixels(levels.size());
    std::ranges::transform(levels, pixels.begin(),
                           [&](float db) { return heatColour(1 + (db - topDb) / look.rangeDb); });
    canvas_.image(box, pixels);

    const Scale time{0, static_cast<double>(frames_) * hopSeconds, box.left, box.right};
    const std::vector<Tick> times = timeTicks(time);
    drawHeading(canvas_, box, look.title, look.details);
    drawFrame(canvas_, box);
    drawAxis(canvas_, box, Side::bottom, time, times,
             times.back().label.find(':') == std::string::npos ? "time, s" : "time, min:s");
    drawAxis(canvas_, box, Side::left, hz_, hzTicks(hz_, 16), "frequency, Hz");
    drawAxis(canvas_, box, Side::right, hz_, noteTicks(hz_, 15), "");
    drawColourBar(canvas_, {topDb - look.rangeDb, topDb, box.bottom, box.top});
    canvas_.save();
}

}  // namespace bandsplit::plot
