#include "clients/cli/remote/meter_screen.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "clients/cli/labels.hpp"
#include "protocol/parameters/arguments.hpp"

namespace bandsplit {
namespace {

constexpr double kMinMeterRangeDb = 84;
constexpr std::size_t kScaleColumns = 4;
constexpr std::size_t kMinColumns = 40;
constexpr std::size_t kMinRows = 14;

/// ANSI's codes.
enum class Ink { plain = 0, bold = 1, faint = 2, red = 31, green = 32, yellow = 33, magenta = 35, cyan = 36 };

/// The items that one column of a chart stands for; none in the gap between two bars.
struct ColumnItems {
    std::size_t first;
    std::size_t end;
};

/// The least round step with which the rows cover the range.
double roundDbPerRow(double rangeDb, std::size_t rows) {
    constexpr std::array<double, 13> steps{1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 45};
    return *std::lower_bound(steps.begin(), steps.end() - 1, rangeDb / static_cast<double>(rows));
}

class MeterScreen {
public:
    MeterScreen(const DaemonValues& values, const ScreenStyle& style)
        : values_(values), style_(style), cells_(style.rows, std::vector<Cell>(style.columns)) {}

    void draw(const std::string& title) {
        drawStatus(title);
        drawPeaks();
        // Three headings and two lines of frequencies go with the charts.
        const std::size_t chartRows = style_.rows - row_ - 5;
        const std::size_t reductionRows = std::max<std::size_t>(1, chartRows / 5);
        const std::size_t bandRows = (chartRows - reductionRows) / 2;

        const std::vector<double> bands = numbers("/meter/bands");
        const std::vector<ColumnItems> columns = bandColumns(bands.size());
        const bool gating = text("/gate/enable") == "1";
        drawHeading("bands", gating ? "input, dBFS, with the gate's thresholds" : "input, dBFS");
        drawBars(bands, gating ? numbers("/bands/thresholds") : std::vector<double>(), columns, bandRows, Ink::green);
        drawHzLabels(numbers("/layout/centers"), columns);
        drawReductions(columns, reductionRows, gating);

        drawHeading("spectrum", text("/analysis/source") + ", " + text("/analysis/method") + ", dBFS");
        drawSpectrum(chartRows - reductionRows - bandRows);
    }

    std::vector<std::string> lines() const {
        std::vector<std::string> lines;
        for (const std::vector<Cell>& row : cells_) {
            std::string& line = lines.emplace_back();
            Ink ink = Ink::plain;
            for (const Cell& cell : row) {
                if (style_.colour && cell.glyph != " " && cell.ink != ink) {
                    line += "\x1b[0;" + std::to_string(static_cast<int>(ink = cell.ink)) + "m";
                }
                line += cell.glyph;
            }
            line.erase(line.find_last_not_of(' ') + 1);
            if (ink != Ink::plain) line += "\x1b[0m";
        }
        return lines;
    }

private:
    struct Cell {
        std::string glyph = " ";
        Ink ink = Ink::plain;
    };

    std::vector<double> numbers(const std::string& address) const {
        std::vector<double> list;
        if (const auto found = values_.find(address); found != values_.end()) {
            for (const Argument& argument : found->second) list.push_back(numberFrom(argument));
        }
        return list;
    }

    std::string text(const std::string& address) const {
        const auto found = values_.find(address);
        if (found == values_.end() || found->second.empty()) return "?";
        const auto* string = std::get_if<std::string>(&found->second.front());
        return string != nullptr ? *string : fixedText(numberFrom(found->second.front()), 0);
    }

    /// Returns the column after the text, of which only printable ASCII is shown.
    std::size_t write(std::size_t row, std::size_t column, const std::string& text, Ink ink) {
        for (const char letter : text) {
            if (column < style_.columns) cells_[row][column] = {{letter >= ' ' && letter <= '~' ? letter : '?'}, ink};
            ++column;
        }
        return column;
    }

    void drawHeading(const std::string& name, const std::string& details) {
        write(row_, write(row_, 0, name, Ink::bold) + 2, details, Ink::faint);
        ++row_;
    }

    void drawStatus(const std::string& title) {
        const std::size_t column = write(row_, 0, title, Ink::bold) + 2;
        if (text("/status/jack") == "0") {
            write(row_, column, "waiting for JACK", Ink::red);
        } else {
            write(row_, column,
                  text("/status/rate") + " Hz  period " + text("/status/period") + "  load " + text("/status/load") +
                      "%  xruns " + text("/status/xruns"),
                  Ink::plain);
        }
        ++row_;
    }

    /// A row for each channel, or where there is no room, for each run of channels with the loudest of them.
    void drawPeaks() {
        const std::array sides{numbers("/meter/input"), numbers("/meter/output")};
        const std::size_t channels = std::min(sides[0].size(), sides[1].size());
        const std::size_t rows = std::min(channels, style_.rows / 10);
        const std::size_t half = style_.columns / 2;
        for (std::size_t i = 0; i < rows; ++i, ++row_) {
            const ColumnItems run{i * channels / rows, (i + 1) * channels / rows};
            const std::string name =
                std::to_string(run.first + 1) + (run.end > run.first + 1 ? "-" + std::to_string(run.end) : "");
            for (std::size_t side = 0; side < 2; ++side) {
                const double db = highest(sides[side], run);
                const std::size_t start = side * half + (channels > rows ? 10 : 7);
                const std::size_t end = (side + 1) * half - 8;
                write(row_, side * half, (side == 0 ? "in " : "out ") + name, Ink::plain);
                for (std::size_t x = start; x < end; ++x) {
                    const double cellDb = -60 * static_cast<double>(end - x) / static_cast<double>(end - start);
                    cells_[row_][x] = db > cellDb ? Cell{style_.unicode ? "\u25a0" : "#", inkFor(cellDb, Ink::green)}
                                                  : Cell{style_.unicode ? "\u00b7" : ".", Ink::faint};
                }
                const std::string reading = fixedText(db, 1);
                write(row_, end + 7 - std::min<std::size_t>(reading.size(), 6), reading,
                      db >= 0 ? Ink::red : Ink::plain);
            }
        }
    }

    static Ink inkFor(double db, Ink usual) { return db >= -3 ? Ink::red : db >= -12 ? Ink::yellow : usual; }

    static double highest(const std::vector<double>& list, ColumnItems items) {
        double value = -HUGE_VAL;
        for (std::size_t i = items.first; i < std::min(items.end, list.size()); ++i) value = std::max(value, list[i]);
        return value;
    }

    std::vector<ColumnItems> bandColumns(std::size_t bands) const {
        const std::size_t width = style_.columns - kScaleColumns;
        std::vector<ColumnItems> columns;
        for (std::size_t x = 0; x < width && bands > width; ++x) {
            columns.push_back({x * bands / width, (x + 1) * bands / width});
        }
        for (std::size_t band = 0; band < bands && bands <= width; ++band) {
            columns.insert(columns.end(), width / bands, {band, band + 1});
            if (width / bands > 1) columns.back().end = band;
        }
        return columns;
    }

    void writeScale(std::size_t row, double db) {
        const std::string label = fixedText(db, 0);
        write(row, kScaleColumns - 1 - std::min<std::size_t>(label.size(), 3), label, Ink::faint);
    }

    void drawBars(const std::vector<double>& levelsDb, const std::vector<double>& marksDb,
                  const std::vector<ColumnItems>& columns, std::size_t rows, Ink ink) {
        constexpr std::array blocks{" ",      "\u2581", "\u2582", "\u2583", "\u2584",
                                    "\u2585", "\u2586", "\u2587", "\u2588"};
        constexpr std::array letters{" ", "_", "_", ".", ".", ":", ":", "#", "#"};
        const double rowDb = roundDbPerRow(kMinMeterRangeDb, rows);
        for (std::size_t i = 0; i < rows; ++i, ++row_) {
            const double topDb = -rowDb * static_cast<double>(i);
            if (i % 2 == 0) writeScale(row_, topDb);
            for (std::size_t x = 0; x < columns.size(); ++x) {
                const double levelDb = highest(levelsDb, columns[x]);
                const long eighths = std::lround(8 * std::clamp(1 + (levelDb - topDb) / rowDb, 0.0, 1.0));
                const double markDb = highest(marksDb, columns[x]);
                const bool marked =
                    std::isfinite(markDb) && markDb <= topDb && (markDb > topDb - rowDb || i + 1 == rows);
                cells_[row_][kScaleColumns + x] =
                    marked ? Cell{style_.unicode ? "\u2501" : "-", Ink::yellow}
                           : Cell{(style_.unicode ? blocks : letters)[eighths], inkFor(std::min(levelDb, topDb), ink)};
            }
        }
    }

    /// What the gate and the compressor take together. The scale ends at the gate's floor, but by -40 dB.
    void drawReductions(const std::vector<ColumnItems>& columns, std::size_t rows, bool gating) {
        const bool compressing = text("/comp/enable") == "1";
        const char* title = !compressing ? "gate reduction" : gating ? "gate and compression" : "compression";
        drawHeading(title, gating || compressing ? "dB" : "the gate is off");
        std::vector<double> depthsDb = numbers("/meter/reduction");
        const std::vector<double> compressionDb = numbers("/meter/compression");
        depthsDb.resize(std::max(depthsDb.size(), compressionDb.size()));
        for (std::size_t band = 0; band < depthsDb.size(); ++band)
            depthsDb[band] = -depthsDb[band] - (band < compressionDb.size() ? compressionDb[band] : 0);
        const double floorDb = std::clamp(-highest(numbers("/gate/floor"), {0, 1}), 3.0, 40.0);
        const double rowDb = roundDbPerRow(!compressing ? floorDb : std::max(12.0, gating ? floorDb : 0), rows);
        for (std::size_t i = 0; i < rows; ++i, ++row_) {
            writeScale(row_, -rowDb * static_cast<double>(i + 1));
            for (std::size_t x = 0; x < columns.size(); ++x) {
                const double share = highest(depthsDb, columns[x]) / rowDb - static_cast<double>(i);
                if (share > 0.25) cells_[row_][kScaleColumns + x] = {style_.unicode ? "\u2580" : "\"", Ink::magenta};
                if (share > 0.75) cells_[row_][kScaleColumns + x] = {style_.unicode ? "\u2588" : "#", Ink::magenta};
            }
        }
    }

    /// Under the middle of every bar, or of every second, third ... if they are narrow.
    void drawHzLabels(const std::vector<double>& centresHz, const std::vector<ColumnItems>& columns) {
        constexpr std::size_t labelColumns = 7;
        for (std::size_t x = 0, due = 0, width = 1; x < columns.size(); x += width) {
            for (width = 1; x + width < columns.size() && columns[x + width].first == columns[x].first;) ++width;
            if (x < due || columns[x].first >= centresHz.size()) continue;
            writeHzLabel(x + (width - 1) / 2, centresHz[columns[x].first]);
            due = x + labelColumns;
        }
        ++row_;
    }

    void writeHzLabel(std::size_t x, double hz) {
        const std::string label = shortHzText(hz);
        const std::size_t start = kScaleColumns + x - std::min(kScaleColumns, label.size() / 2);
        if (start + label.size() <= style_.columns) write(row_, start, label, Ink::faint);
    }

    void drawSpectrum(std::size_t rows) {
        const std::vector<double> hz = numbers("/analysis/frequencies");
        if (hz.size() < 2 || !(hz.front() > 0 && hz.back() > hz.front())) return;
        const auto width = static_cast<double>(style_.columns - kScaleColumns);
        const double columnsPerLog = width / std::log(hz.back() * 1.01 / hz.front());
        const auto binsLeftOf = [&](double x) -> std::size_t {
            return std::ranges::lower_bound(hz, hz.front() * std::exp(x / columnsPerLog)) - hz.begin();
        };
        std::vector<ColumnItems> columns;
        for (double x = 0; x < width; ++x) {
            const std::size_t end = std::max<std::size_t>(binsLeftOf(x + 1), 1);
            columns.push_back({std::min(binsLeftOf(x), end - 1), end});
        }
        drawBars(numbers("/meter/spectrum"), {}, columns, rows, Ink::cyan);
        for (const double mark : {50, 100, 200, 500, 1000, 2000, 5000, 10000}) {
            const double x = columnsPerLog * std::log(mark / hz.front());
            if (x >= 0 && x < width) writeHzLabel(static_cast<std::size_t>(x), mark);
        }
    }

    const DaemonValues& values_;
    ScreenStyle style_;
    std::vector<std::vector<Cell>> cells_;
    std::size_t row_ = 0;
};

}  // namespace

std::vector<std::string> meterScreenAddresses() {
    return {"/status/*",   "/layout/centers", "/bands/thresholds", "/gate/enable",
            "/gate/floor", "/comp/enable",    "/analysis/*",       "/meter/*"};
}

std::vector<std::string> drawMeterScreen(const std::string& title, const DaemonValues& values,
                                         const ScreenStyle& style) {
    if (style.columns < kMinColumns || style.rows < kMinRows) {
        return {std::string("too small a window").substr(0, style.columns)};
    }
    MeterScreen screen(values, style);
    screen.draw(title);
    return screen.lines();
}

}  // namespace bandsplit
