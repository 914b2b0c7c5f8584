#include "clients/cli/plot/canvas.hpp"

#include <cairo-svg.h>
#include <cairo.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "engine/dsp/decibels.hpp"
#include "engine/support/text.hpp"

namespace bandsplit::plot {
namespace {

using CairoSurface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;
using CairoContext = std::unique_ptr<cairo_t, decltype(&cairo_destroy)>;

cairo_status_t appendBytes(void* bytes, const unsigned char* data, unsigned length) {
    static_cast<std::string*>(bytes)->append(reinterpret_cast<const char*>(data), length);
    return CAIRO_STATUS_SUCCESS;
}

void setColour(cairo_t* cairo, Colour colour) {
    const auto part = [&](unsigned shift) { return ((colour.rgb >> shift) & 0xffU) / 255.0; };
    cairo_set_source_rgba(cairo, part(16), part(8), part(0), colour.opacity);
}

void setFont(cairo_t* cairo, const TextStyle& style) {
    cairo_select_font_face(cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           style.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cairo, style.size);
}

void tracePoints(cairo_t* cairo, std::span<const Point> points) {
    cairo_new_path(cairo);
    for (const Point& point : points) cairo_line_to(cairo, point.x, point.y);
}

/// Text that is not UTF-8, as a file's name may be, would put the font out of action for good. Cairo checks a font's
/// name by the same rule, and that does no harm.
std::string drawableText(std::string text) {
    cairo_font_face_t* face =
        cairo_toy_font_face_create(text.c_str(), CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    const bool valid = cairo_font_face_status(face) == CAIRO_STATUS_SUCCESS;
    cairo_font_face_destroy(face);
    if (!valid) {
        std::ranges::replace_if(text, [](unsigned char byte) { return byte > 127; }, '?');
    }
    return text;
}

}  // namespace

void checkPictureName(const std::string& path) {
    if (!lowerCase(path).ends_with(".png") && !lowerCase(path).ends_with(".svg")) {
        throw std::runtime_error("cannot write " + path + ": a picture's name must end in .png or .svg");
    }
}

struct Canvas::Cairo {
    std::string bytes;
    CairoSurface surface{nullptr, cairo_surface_destroy};
    CairoContext context{nullptr, cairo_destroy};

    cairo_t* get() const { return context.get(); }
};

Canvas::Canvas(const std::string& path, int width, int height) : file_(path), cairo_(std::make_unique<Cairo>()) {
    checkPictureName(path);
    if (lowerCase(path).ends_with(".png")) {
        cairo_->surface.reset(cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height));
    } else {
        cairo_->surface.reset(cairo_svg_surface_create_for_stream(appendBytes, &cairo_->bytes, width, height));
        cairo_svg_surface_set_document_unit(cairo_->surface.get(), CAIRO_SVG_UNIT_PX);
    }
    cairo_->context.reset(cairo_create(cairo_->surface.get()));
    // Coloured fringes suit one screen only.
    cairo_font_options_t* options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo_->get(), options);
    cairo_font_options_destroy(options);
    cairo_set_line_join(cairo_->get(), CAIRO_LINE_JOIN_ROUND);
    setColour(cairo_->get(), {0xffffff});
    cairo_paint(cairo_->get());
}

Canvas::~Canvas() = default;

void Canvas::clip(const Box& box) {
    cairo_new_path(cairo_->get());
    cairo_rectangle(cairo_->get(), box.left, box.top, box.width(), box.height());
    cairo_clip(cairo_->get());
}

void Canvas::unclip() { cairo_reset_clip(cairo_->get()); }

void Canvas::stroke(std::span<const Point> points, const Pen& pen) {
    constexpr std::array dashes{5.0, 3.0};
    tracePoints(cairo_->get(), points);
    setColour(cairo_->get(), pen.colour);
    cairo_set_line_width(cairo_->get(), pen.width);
    cairo_set_dash(cairo_->get(), dashes.data(), pen.dashed ? dashes.size() : 0, 0);
    cairo_stroke(cairo_->get());
}

void Canvas::rule(Point from, Point to, const Pen& pen) {
    if (from.x == to.x) from.x = to.x = std::floor(from.x) + 0.5;
    if (from.y == to.y) from.y = to.y = std::floor(from.y) + 0.5;
    stroke(std::array{from, to}, pen);
}

void Canvas::fill(std::span<const Point> outline, Colour colour) {
    tracePoints(cairo_->get(), outline);
    setColour(cairo_->get(), colour);
    cairo_fill(cairo_->get());
}

void Canvas::fill(const Box& box, Colour colour) {
    const auto [left, top, right, bottom] = box;
    fill(std::array<Point, 4>{{{left, top}, {right, top}, {right, bottom}, {left, bottom}}}, colour);
}

double Canvas::textWidth(const std::string& text, const TextStyle& style) {
    setFont(cairo_->get(), style);
    cairo_text_extents_t extents{};
    cairo_text_extents(cairo_->get(), drawableText(text).c_str(), &extents);
    return extents.x_advance;
}

void Canvas::text(Point at, const std::string& text, const TextStyle& style) {
    const double shift = textWidth(text, style) * static_cast<int>(style.anchor) / 2;
    cairo_save(cairo_->get());
    cairo_translate(cairo_->get(), std::round(at.x), std::round(at.y));
    if (style.upright) cairo_rotate(cairo_->get(), -kPi / 2);
    cairo_move_to(cairo_->get(), -std::round(shift), std::round(0.36 * style.size));
    setColour(cairo_->get(), style.colour);
    cairo_show_text(cairo_->get(), drawableText(text).c_str());
    cairo_restore(cairo_->get());
}

void Canvas::image(const Box& box, std::span<std::uint32_t> pixels) {
    const auto width = static_cast<int>(box.width());
    const CairoSurface source(
        cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(pixels.data()), CAIRO_FORMAT_RGB24, width,
                                            static_cast<int>(box.height()), 4 * width),
        cairo_surface_destroy);
    cairo_set_source_surface(cairo_->get(), source.get(), box.left, box.top);
    cairo_paint(cairo_->get());
    // Makes an SVG take its own copy, since the pixels are only lent.
    cairo_surface_finish(source.get());
}

void Canvas::save() {
    cairo_surface_t* surface = cairo_->surface.get();
    cairo_status_t status = cairo_status(cairo_->get());
    if (status == CAIRO_STATUS_SUCCESS && cairo_surface_get_type(surface) == CAIRO_SURFACE_TYPE_IMAGE) {
        status = cairo_surface_write_to_png_stream(surface, appendBytes, &cairo_->bytes);
    }
    cairo_surface_finish(surface);
    if (status == CAIRO_STATUS_SUCCESS) status = cairo_surface_status(surface);
    if (status != CAIRO_STATUS_SUCCESS) file_.fail(cairo_status_to_string(status));
    file_.write(cairo_->bytes);
    file_.commit();
}

}  // namespace bandsplit::plot
