#include "clients/cli/plot/axes.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "clients/cli/labels.hpp"

namespace bandsplit::plot {
namespace {

double leastStep(const Scale& scale, double spacingPixels) {
    return (scale.high - scale.low) * spacingPixels / scale.pixels();
}

double decimalStep(double least) {
    const double decade = std::pow(10, std::floor(std::log10(least)));
    return decade * (least <= decade ? 1 : least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
}

/// The first of `steps` that is large enough, or else a round multiple of the last.
double stepAmong(std::initializer_list<double> steps, double least) {
    const auto* step = std::ranges::lower_bound(steps, least);
    return step != steps.end() ? *step : std::max(steps) * decimalStep(least / std::max(steps));
}

std::vector<Tick> ticksEvery(const Scale& scale, double step, const std::function<std::string(double)>& label) {
    std::vector<Tick> ticks;
    for (double i = std::ceil(scale.low / step - 1e-9); i <= scale.high / step + 1e-9; ++i) {
        ticks.push_back({i * step, label(i * step)});
    }
    return ticks;
}

std::string signedTickText(double value) { return (value < 0 ? "\u2212" : "") + roundedText(std::abs(value), 6); }

bool isVertical(Side side) { return side == Side::left || side == Side::right; }

}  // namespace

double Scale::pixel(double value) const {
    const double share = logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
    return std::lerp(lowPixel, highPixel, share);
}

double Scale::value(double pixel) const {
    const double share = (pixel - lowPixel) / (highPixel - lowPixel);
    return logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
}

double Scale::pixels() const { return std::abs(highPixel - lowPixel); }

std::vector<Tick> evenTicks(const Scale& scale, double spacingPixels) {
    return ticksEvery(scale, decimalStep(leastStep(scale, spacingPixels)), signedTickText);
}

std::vector<Tick> gainTicks(const Scale& scale, double spacingPixels) {
    return ticksEvery(scale, stepAmong({1, 3, 6, 12, 24}, leastStep(scale, spacingPixels)),
                      [](double db) { return (db > 0 ? "+" : "") + signedTickText(db); });
}

std::vector<Tick> timeTicks(const Scale& scale) {
    if (scale.high < 120) return evenTicks(scale, 70);
    return ticksEvery(scale, stepAmong({10, 15, 30, 60}, leastStep(scale, 70)), [](double time) {
        const long seconds = std::lround(time);
        return std::to_string(seconds / 60) + (seconds % 60 < 10 ? ":0" : ":") + std::to_string(seconds % 60);
    });
}

std::vector<Tick> hzTicks(const Scale& scale, double spacingPixels) {
    if (scale.high < 4 * scale.low) return evenTicks(scale, 2 * spacingPixels);
    const auto pixelsBetween = [&](double a, double b) { return std::abs(scale.pixel(a) - scale.pixel(b)); };
    const std::string_view digits = pixelsBetween(9, 10) >= spacingPixels      ? "123456789"
                                    : pixelsBetween(5, 7) >= 2 * spacingPixels ? "12357"
                                                                               : "125";
    std::vector<Tick> ticks;
    for (auto power = static_cast<int>(std::floor(std::log10(scale.low))); power <= std::log10(scale.high); ++power) {
        for (int digit = 1; digit < 10; ++digit) {
            const double hz = digit * std::pow(10, power);
            const bool labelled = digits.find(static_cast<char>('0' + digit)) != std::string_view::npos;
            if (hz >= scale.low && hz <= scale.high) ticks.push_back({hz, labelled ? shortHzText(hz) : ""});
        }
    }
    return ticks;
}

std::vector<Tick> noteTicks(const Scale& scale, double spacingPixels) {
    const double semitonePixels = std::abs(scale.pixel(noteHz(1)) - scale.pixel(noteHz(0)));
    const double leastSemitones = spacingPixels / semitonePixels;
    // Which notes from C up have a label.
    const std::string_view labelled = leastSemitones <= 1   ? "xxxxxxxxxxxx"
                                      : leastSemitones <= 2 ? "x.x.x..x.x.."
                                      : leastSemitones <= 3 ? "x...x....x.."
                                                            : "x...........";
    std::vector<Tick> ticks;
    for (int note = nearestNote(scale.low); note <= nearestNote(scale.high); ++note) {
        const bool named = labelled[(note % 12 + 12) % 12] == 'x';
        const double hz = noteHz(note);
        if (hz < scale.low || hz > scale.high || (!named && semitonePixels < 4)) continue;
        ticks.push_back({hz, named ? noteName(note) : ""});
    }
    return ticks;
}

void drawAxis(Canvas& canvas, const Box& box, Side side, const Scale& scale, const std::vector<Tick>& ticks,
              const std::string& title) {
    const auto outside = [&](double along, double away) -> Point {
        if (isVertical(side)) return {side == Side::left ? box.left - away : box.right + away, along};
        return {along, side == Side::top ? box.top - away : box.bottom + away};
    };
    const Anchor anchor = side == Side::left ? Anchor::right : side == Side::right ? Anchor::left : Anchor::middle;
    for (const Tick& tick : ticks) {
        const double along = scale.pixel(tick.value);
        canvas.rule(outside(along, 0), outside(along, tick.label.empty() ? 3 : 6), {kFaintInk});
        canvas.text(outside(along, isVertical(side) ? 9 : 16), tick.label, {kInk, anchor, 12});
    }
    canvas.text(outside((scale.lowPixel + scale.highPixel) / 2, isVertical(side) ? 56 : 38), title,
                {.colour = kFaintInk, .anchor = Anchor::middle, .upright = isVertical(side)});
}

void drawGrid(Canvas& canvas, const Box& box, Side side, const Scale& scale, const std::vector<Tick>& ticks) {
    for (const Tick& tick : ticks) {
        const double at = scale.pixel(tick.value);
        const Pen pen{{kInk.rgb, tick.label.empty() ? 0.05 : 0.13}};
        if (isVertical(side)) {
            canvas.rule({box.left, at}, {box.right, at}, pen);
        } else {
            canvas.rule({at, box.top}, {at, box.bottom}, pen);
        }
    }
}

void drawFrame(Canvas& canvas, const Box& box) {
    for (const double x : {box.left - 1, box.right}) canvas.rule({x, box.top - 1}, {x, box.bottom + 1}, {kFaintInk});
    for (const double y : {box.top - 1, box.bottom}) canvas.rule({box.left, y}, {box.right, y}, {kFaintInk});
}

void drawHeading(Canvas& canvas, const Box& box, const std::string& title, const std::string& details) {
    const auto line = [&](double y, const std::string& text, TextStyle style) {
        style.size *= std::min(1.0, box.width() / canvas.textWidth(text, style));
        canvas.text({box.left, y}, text, style);
    };
    line(22, title, {.colour = kInk, .size = 16, .bold = true});
    line(44, details, {kFaintInk});
}

}  // namespace bandsplit::plot
