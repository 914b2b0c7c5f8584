#pragma once

#include <string>
#include <vector>

#include "clients/cli/plot/canvas.hpp"

namespace bandsplit::plot {

inline constexpr Colour kInk{0x1c2330};
inline constexpr Colour kFaintInk{0x5c6675};

/// Places values on one direction of the canvas.
struct Scale {
    double low;
    double high;
    double lowPixel;
    double highPixel;
    bool logarithmic = false;

    double pixel(double value) const;
    double value(double pixel) const;
    double pixels() const;
};

/// One with no label is a minor tick.
struct Tick {
    double value;
    std::string label;
};

/// At multiples of 1, 2 or 5 times a power of ten, at least `spacingPixels` apart.
std::vector<Tick> evenTicks(const Scale& scale, double spacingPixels);
/// The same at multiples of 1, 3, 6, 12 dB and so on.
std::vector<Tick> gainTicks(const Scale& scale, double spacingPixels);
/// In seconds, or as minutes:seconds from two minutes on.
std::vector<Tick> timeTicks(const Scale& scale);
std::vector<Tick> hzTicks(const Scale& scale, double spacingPixels);
/// Every C, and more notes as there is room.
std::vector<Tick> noteTicks(const Scale& scale, double spacingPixels);

enum class Side { left, right, top, bottom };

/// Draws ticks, their labels and a title along one side of the box, outside it.
void drawAxis(Canvas& canvas, const Box& box, Side side, const Scale& scale, const std::vector<Tick>& ticks,
              const std::string& title);
/// Draws a line across the box at each tick of that side.
void drawGrid(Canvas& canvas, const Box& box, Side side, const Scale& scale, const std::vector<Tick>& ticks);
void drawFrame(Canvas& canvas, const Box& box);
/// Two lines at the top of the canvas, in smaller letters if they would be wider than the box.
void drawHeading(Canvas& canvas, const Box& box, const std::string& title, const std::string& details);

}  // namespace bandsplit::plot
