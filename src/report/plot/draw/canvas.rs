//! Shapes, text and images as SVG.
//!
//! Lines, polygons and rectangles go through plotters, on a grid of twentieths of a point because
//! its coordinates are whole numbers. What it lacks is added here: dashes, styled text, images,
//! and many small marks in one element. Nothing refers to an `id`, so figures can share a page.

use std::fmt::Write;

use base64::Engine;
use plotters::prelude::{Color, DrawingBackend, RGBColor, SVGBackend};

use super::clip::{Point, Rect};
use super::font::{Font, SCRIPT_SCALE};
use super::style::{INK, Marker, hex};
use crate::report::plot::text::escape_xml;
use crate::report::plot::{Dash, Script, Text};

const UNITS_PER_PT: f64 = 20.0;

/// None of the substitutes is wider than DejaVu Sans, so labels stay apart where it is not installed.
const FONT_FAMILY: &str = "'DejaVu Sans',Verdana,Helvetica,Arial,sans-serif";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stroke {
    pub colour: RGBColor,
    pub width: f64,
    pub dash: Dash,
}

impl Stroke {
    pub const fn solid(colour: RGBColor, width: f64) -> Self {
        Self {
            colour,
            width,
            dash: Dash::Solid,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// How a line of text is set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lettering {
    pub font: Font,
    pub anchor: Anchor,
    pub colour: RGBColor,
    /// Anticlockwise.
    pub angle_deg: i32,
}

impl Lettering {
    pub fn new(font: Font, anchor: Anchor) -> Self {
        Self {
            font,
            anchor,
            colour: INK,
            angle_deg: 0,
        }
    }
}

/// A drawing in points, with y downwards.
#[derive(Default)]
pub(super) struct Canvas {
    body: String,
}

fn units(points: f64) -> i32 {
    (points * UNITS_PER_PT).round() as i32
}

fn grid((x, y): Point) -> (i32, i32) {
    (units(x), units(y))
}

impl Canvas {
    /// Appends what plotters draws, without the document that it wraps around it.
    fn plot(&mut self, draw: impl FnOnce(&mut SVGBackend) -> bool) {
        let mut document = String::new();
        if draw(&mut SVGBackend::with_string(&mut document, (1, 1))) {
            let elements = document
                .split_once('\n')
                .map_or("", |(_, rest)| rest)
                .trim_end_matches("</svg>\n");
            // `opacity` would make a renderer composite a separate layer for each shape.
            self.body += &elements
                .replace(" opacity=\"1\"", "")
                .replace(" opacity=", " fill-opacity=");
        }
    }

    fn write(&mut self, markup: std::fmt::Arguments) {
        // Writing to a String cannot fail.
        let _ = self.body.write_fmt(markup);
    }

    pub fn lines(&mut self, lines: &[Vec<Point>], stroke: Stroke) {
        let pattern: &[f64] = match stroke.dash {
            Dash::Solid => &[],
            Dash::Dashed => &[4.5, 2.2],
            Dash::Dotted => &[1.1, 1.7],
            Dash::DashDot => &[5.5, 1.7, 1.1, 1.7],
        };
        if !pattern.is_empty() {
            let lengths: Vec<String> = pattern
                .iter()
                .map(|length| units(*length).to_string())
                .collect();
            self.write(format_args!(
                "<g stroke-dasharray=\"{}\">",
                lengths.join(" ")
            ));
        }
        let style = stroke
            .colour
            .stroke_width(units(stroke.width).unsigned_abs());
        self.plot(|svg| {
            lines.iter().all(|line| {
                svg.draw_path(line.iter().copied().map(grid), &style)
                    .is_ok()
            })
        });
        if !pattern.is_empty() {
            self.body += "</g>\n";
        }
    }

    pub fn polygon(&mut self, corners: &[Point], colour: RGBColor, opacity: f64) {
        if corners.len() > 2 {
            self.plot(|svg| {
                svg.fill_polygon(corners.iter().copied().map(grid), &colour.mix(opacity))
                    .is_ok()
            });
        }
    }

    pub fn fill(&mut self, area: Rect, colour: RGBColor, opacity: f64) {
        let (from, to) = (grid((area.left, area.top)), grid((area.right, area.bottom)));
        if from.0 < to.0 && from.1 < to.1 {
            self.plot(|svg| svg.draw_rect(from, to, &colour.mix(opacity), true).is_ok());
        }
    }

    pub fn outline(&mut self, area: Rect, stroke: Stroke) {
        let [a, b, c, d] = area.corners();
        self.lines(&[vec![a, b, c, d, a, b]], stroke);
    }

    /// Many straight, solid strokes as one element.
    pub fn segments(&mut self, segments: impl IntoIterator<Item = (Point, Point)>, stroke: Stroke) {
        let mut path = String::new();
        for (from, to) in segments {
            let ((x, y), (to_x, to_y)) = (grid(from), grid(to));
            let _ = write!(path, "M{x} {y}l{} {}", to_x - x, to_y - y);
        }
        if !path.is_empty() {
            let (colour, width) = (hex(stroke.colour), units(stroke.width));
            self.write(format_args!(
                "<path fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" d=\"{path}\"/>\n"
            ));
        }
    }

    /// Many markers as one element. Each shape has about the area of a disc of `radius`.
    pub fn markers(&mut self, centres: &[Point], marker: Marker, radius: f64, colour: RGBColor) {
        let corners: Vec<(i32, i32)> = marker.corners(radius).into_iter().map(grid).collect();
        let Some(&(start_x, start_y)) = corners.first().filter(|_| !centres.is_empty()) else {
            return;
        };
        let mut shape = String::from("l");
        for pair in corners.windows(2) {
            let _ = write!(
                shape,
                "{} {} ",
                pair[1].0 - pair[0].0,
                pair[1].1 - pair[0].1
            );
        }
        let shape = shape.trim_end().replace(" -", "-");
        self.write(format_args!("<path fill=\"{}\" d=\"", hex(colour)));
        for (x, y) in centres.iter().copied().map(grid) {
            self.write(format_args!("M{} {}{shape}z", x + start_x, y + start_y));
        }
        self.body += "\"/>\n";
    }

    /// One line of text, with `at` half way up its digits.
    pub fn text(&mut self, text: &Text, at: Point, lettering: Lettering) {
        if text.is_empty() {
            return;
        }
        let Lettering {
            font,
            anchor,
            colour,
            angle_deg,
        } = lettering;
        let (x, y) = grid(at);
        self.write(format_args!(
            "<text x=\"{x}\" y=\"{}\" font-size=\"{}\" fill=\"{}\"",
            y + units(0.36 * font.size),
            units(font.size),
            hex(colour)
        ));
        self.body += match anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        if angle_deg != 0 {
            self.write(format_args!(
                " transform=\"rotate({} {x} {y})\"",
                -angle_deg
            ));
        }
        self.body += ">";
        let mut baseline = 0;
        for (span, (shift, _)) in text.spans().iter().zip(font.advances(text)) {
            let drop = units(match span.script {
                Script::Base => 0.0,
                Script::Sub => 0.22 * font.size,
                Script::Super => -0.42 * font.size,
            });
            let mut style = String::new();
            if span.script != Script::Base {
                let _ = write!(style, " font-size=\"{}\"", units(SCRIPT_SCALE * font.size));
            }
            if span.italic {
                style += " font-style=\"italic\"";
            }
            for (name, offset) in [("dx", units(shift)), ("dy", drop - baseline)] {
                if offset != 0 {
                    let _ = write!(style, " {name}=\"{offset}\"");
                }
            }
            baseline = drop;
            let letters = escape_xml(&span.text);
            if style.is_empty() {
                self.body += &letters;
            } else {
                self.write(format_args!("<tspan{style}>{letters}</tspan>"));
            }
        }
        self.body += "</text>\n";
    }

    /// A PNG image stretched over `area`, with sharp pixels.
    pub fn image(&mut self, area: Rect, png: &[u8]) {
        let ((x, y), (right, bottom)) =
            (grid((area.left, area.top)), grid((area.right, area.bottom)));
        self.write(format_args!(
            "<image x=\"{x}\" y=\"{y}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" \
             image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\" \
             xlink:href=\"data:image/png;base64,",
            right - x,
            bottom - y
        ));
        base64::engine::general_purpose::STANDARD.encode_string(png, &mut self.body);
        self.body += "\"/>\n";
    }

    /// The whole document, on white. `description` is what a screen reader says of it.
    pub fn finish(self, (width, height): Point, description: &str) -> String {
        let (across, down) = grid((width, height));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width:.2}pt\" height=\"{height:.2}pt\" viewBox=\"0 0 {across} {down}\" role=\"img\" \
             font-family=\"{FONT_FAMILY}\" stroke-linejoin=\"bevel\">\n<desc>{}</desc>\n\
             <rect width=\"{across}\" height=\"{down}\" fill=\"#FFFFFF\"/>\n{}</svg>\n",
            escape_xml(description),
            self.body
        )
    }
}
