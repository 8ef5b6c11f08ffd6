//! Shapes, text and images, measured in points.
//!
//! A figure has one plotters drawing area, on a grid of twentieths of a point because its
//! coordinates are whole numbers. What plotters has no element for goes straight to the back end.

use std::cell::RefCell;
use std::rc::Rc;

use plotters::coord::Shift;
use plotters::element::{Drawable, PathElement, PointCollection, Polygon, Rectangle};
use plotters::prelude::{Color, DrawingArea, RGBColor, ShapeStyle};

use super::clip::{Point, Rect};
use super::font::{Font, SCRIPT_SCALE};
use super::style::{INK, Marker};
pub(super) use super::svg::Anchor;
use super::svg::{Svg, TextLine, TextRun};
use crate::report::plot::{Dash, Script, Text};

const UNITS_PER_PT: f64 = 20.0;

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

    fn style(self) -> ShapeStyle {
        self.colour.stroke_width(units(self.width).unsigned_abs())
    }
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
pub(super) struct Canvas {
    backend: Rc<RefCell<Svg>>,
    page: DrawingArea<Svg, Shift>,
}

fn units(points: f64) -> i32 {
    (points * UNITS_PER_PT).round() as i32
}

fn grid((x, y): Point) -> (i32, i32) {
    (units(x), units(y))
}

fn on_grid(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(grid).collect()
}

impl Canvas {
    /// A white page. `description` is what a screen reader says of it.
    pub fn new(size: Point, description: &str) -> Self {
        let (across, down) = grid(size);
        let svg = Svg::new(
            (across.unsigned_abs(), down.unsigned_abs()),
            size,
            description,
        );
        let backend = Rc::new(RefCell::new(svg));
        Self {
            page: DrawingArea::from(&backend),
            backend,
        }
    }

    fn draw<E: Drawable<Svg>>(&mut self, element: E)
    where
        for<'a> &'a E: PointCollection<'a, (i32, i32)>,
    {
        let drawn = self.page.draw(&element);
        debug_assert!(drawn.is_ok(), "the back end writes to memory");
    }

    pub fn lines(&mut self, lines: &[Vec<Point>], stroke: Stroke) {
        let pattern: &[f64] = match stroke.dash {
            Dash::Solid => &[],
            Dash::Dashed => &[4.5, 2.2],
            Dash::Dotted => &[1.1, 1.7],
            Dash::DashDot => &[5.5, 1.7, 1.1, 1.7],
        };
        if !pattern.is_empty() {
            self.backend
                .borrow_mut()
                .begin_dashes(pattern.iter().copied().map(units));
        }
        for line in lines {
            self.draw::<PathElement<(i32, i32)>>(PathElement::new(on_grid(line), stroke.style()));
        }
        if !pattern.is_empty() {
            self.backend.borrow_mut().end_dashes();
        }
    }

    pub fn polygon(&mut self, corners: &[Point], colour: RGBColor, opacity: f64) {
        if corners.len() > 2 {
            self.draw::<Polygon<(i32, i32)>>(Polygon::new(on_grid(corners), colour.mix(opacity)));
        }
    }

    pub fn fill(&mut self, area: Rect, colour: RGBColor, opacity: f64) {
        let (from, to) = (grid((area.left, area.top)), grid((area.right, area.bottom)));
        if from.0 < to.0 && from.1 < to.1 {
            self.draw::<Rectangle<(i32, i32)>>(Rectangle::new(
                [from, to],
                colour.mix(opacity).filled(),
            ));
        }
    }

    pub fn outline(&mut self, area: Rect, stroke: Stroke) {
        let [a, b, c, d] = area.corners();
        self.lines(&[vec![a, b, c, d, a, b]], stroke);
    }

    /// Many straight, solid strokes as one element.
    pub fn segments(&mut self, segments: impl IntoIterator<Item = (Point, Point)>, stroke: Stroke) {
        let segments = segments
            .into_iter()
            .map(|(from, to)| (grid(from), grid(to)));
        self.backend
            .borrow_mut()
            .segments(segments, &stroke.style());
    }

    /// Many markers as one element. Each shape has about the area of a disc of `radius`.
    pub fn markers(&mut self, centres: &[Point], marker: Marker, radius: f64, colour: RGBColor) {
        self.backend.borrow_mut().markers(
            centres.iter().copied().map(grid),
            &on_grid(&marker.corners(radius)),
            colour.to_backend_color(),
        );
    }

    /// One line of text, with `at` half way up its digits.
    pub fn text(&mut self, text: &Text, at: Point, lettering: Lettering) {
        if text.is_empty() {
            return;
        }
        let font = lettering.font;
        let mut runs = Vec::new();
        let mut previous_drop = 0;
        for (span, (shift, _)) in text.spans().iter().zip(font.advances(text)) {
            let drop = units(match span.script {
                Script::Base => 0.0,
                Script::Sub => 0.22 * font.size,
                Script::Super => -0.42 * font.size,
            });
            runs.push(TextRun {
                letters: &span.text,
                size: (span.script != Script::Base).then(|| units(SCRIPT_SCALE * font.size)),
                italic: span.italic,
                shift: (units(shift), drop - previous_drop),
            });
            previous_drop = drop;
        }
        self.backend.borrow_mut().text(&TextLine {
            at: grid(at),
            baseline: units(at.1) + units(0.36 * font.size),
            size: units(font.size),
            colour: lettering.colour.to_backend_color(),
            anchor: lettering.anchor,
            angle_deg: lettering.angle_deg,
            runs,
        });
    }

    /// A PNG image stretched over `area`, with sharp pixels.
    pub fn image(&mut self, area: Rect, png: &[u8]) {
        let (from, to) = (grid((area.left, area.top)), grid((area.right, area.bottom)));
        self.backend.borrow_mut().image(from, to, png);
    }

    /// The whole document.
    pub fn finish(self) -> String {
        self.backend.borrow_mut().finish()
    }
}
