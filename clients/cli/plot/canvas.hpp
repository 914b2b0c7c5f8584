#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "clients/cli/files/pending_file.hpp"

namespace bandsplit::plot {

/// In pixels from the top left corner.
struct Point {
    double x;
    double y;
};

struct Box {
    double left;
    double top;
    double right;
    double bottom;

    constexpr double width() const { return right - left; }
    constexpr double height() const { return bottom - top; }
};

struct Colour {
    std::uint32_t rgb;
    double opacity = 1;
};

struct Pen {
    Colour colour;
    double width = 1;
    bool dashed = false;
};

enum class Anchor { left, middle, right };

struct TextStyle {
    Colour colour;
    Anchor anchor = Anchor::left;
    double size = 13;
    bool bold = false;
    /// Reads from the bottom up.
    bool upright = false;
};

/// Throws std::runtime_error unless it ends in .png or .svg.
void checkPictureName(const std::string& path);

/// A white picture that becomes a PNG or SVG file on save(). Failures throw std::runtime_error with the path.
class Canvas {
public:
    /// The extension picks the format.
    Canvas(const std::string& path, int width, int height);
    ~Canvas();

    /// Confines later drawing to the box.
    void clip(const Box& box);
    void unclip();

    void stroke(std::span<const Point> points, const Pen& pen);
    /// A horizontal or vertical line, moved onto whole pixels so that it stays sharp.
    void rule(Point from, Point to, const Pen& pen);
    void fill(std::span<const Point> outline, Colour colour);
    void fill(const Box& box, Colour colour);
    /// `at` is level with the middle of the digits. Bytes that are not UTF-8 are drawn as question marks.
    void text(Point at, const std::string& text, const TextStyle& style);
    double textWidth(const std::string& text, const TextStyle& style);
    /// One 0xRRGGBB for each pixel of the box, row by row from the top.
    void image(const Box& box, std::span<std::uint32_t> pixels);

    void save();

private:
    struct Cairo;

    PendingFile file_;
    std::unique_ptr<Cairo> cairo_;
};

}  // namespace bandsplit::plot
