//! The plotters back end on which a figure is drawn: one SVG document.
//!
//! plotters' own SVG back end has no dashes, subscripts, sizes in points or paths of many marks,
//! and gives each shape an `opacity`, for which a renderer composites a separate layer. Nothing
//! here refers to an `id`, so figures can share a page.

use std::convert::Infallible;
use std::fmt::{self, Display, Write};

use base64::Engine;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, DrawingBackend, DrawingErrorKind,
};

use crate::report::plot::escape_xml;

/// None of the substitutes is wider than DejaVu Sans, so labels stay apart where it is not installed.
const FONT_FAMILY: &str = "'DejaVu Sans',Verdana,Helvetica,Arial,sans-serif";

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// A document being written. Lengths are in the units of its view box.
pub(super) struct Svg {
    size: (u32, u32),
    markup: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// One line of text, which turns about `at` and stands on `baseline`.
pub(super) struct TextLine<'a> {
    pub at: BackendCoord,
    pub baseline: i32,
    pub size: i32,
    pub colour: BackendColor,
    pub anchor: Anchor,
    /// Anticlockwise.
    pub angle_deg: i32,
    pub runs: Vec<TextRun<'a>>,
}

/// Letters in one style.
pub(super) struct TextRun<'a> {
    pub letters: &'a str,
    /// `None` for that of the line.
    pub size: Option<i32>,
    pub italic: bool,
    /// How far the pen moves first, to the right and down.
    pub shift: (i32, i32),
}

struct Hex(BackendColor);

impl Display for Hex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (red, green, blue) = self.0.rgb;
        write!(out, "#{red:02X}{green:02X}{blue:02X}")
    }
}

impl Svg {
    /// A white page. `description` is what a screen reader says of it.
    pub fn new(size: (u32, u32), (width_pt, height_pt): (f64, f64), description: &str) -> Self {
        let (across, down) = size;
        let markup = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{width_pt:.2}pt\" height=\"{height_pt:.2}pt\" viewBox=\"0 0 {across} {down}\" role=\"img\" \
             font-family=\"{FONT_FAMILY}\" stroke-linejoin=\"bevel\">\n<desc>{}</desc>\n\
             <rect width=\"{across}\" height=\"{down}\" fill=\"#FFFFFF\"/>\n",
            escape_xml(description),
        );
        Self { size, markup }
    }

    /// Ends the document and hands it over.
    pub fn finish(&mut self) -> String {
        std::mem::take(&mut self.markup) + "</svg>\n"
    }

    /// Lets `write!` append to the document, which cannot fail.
    fn write_fmt(&mut self, markup: fmt::Arguments) {
        let _ = self.markup.write_fmt(markup);
    }

    /// Lines are dashed from here to [`Self::end_dashes`]. `pattern` alternates dash and gap.
    pub fn begin_dashes(&mut self, pattern: impl Iterator<Item = i32>) {
        let lengths: Vec<String> = pattern.map(|length| length.to_string()).collect();
        write!(self, "<g stroke-dasharray=\"{}\">", lengths.join(" "));
    }

    pub fn end_dashes(&mut self) {
        writeln!(self, "</g>");
    }

    /// Many straight strokes as one element.
    pub fn segments(
        &mut self,
        segments: impl Iterator<Item = (BackendCoord, BackendCoord)>,
        style: &impl BackendStyle,
    ) {
        let mut segments = segments.peekable();
        if segments.peek().is_none() {
            return;
        }
        write!(self, "<path fill=\"none\"");
        self.stroke(style);
        write!(self, " d=\"");
        for ((x, y), (to_x, to_y)) in segments {
            write!(self, "M{x} {y}l{} {}", to_x - x, to_y - y);
        }
        writeln!(self, "\"/>");
    }

    /// A copy of the polygon `corners` about each centre, as one element.
    pub fn markers(
        &mut self,
        centres: impl ExactSizeIterator<Item = BackendCoord>,
        corners: &[BackendCoord],
        colour: BackendColor,
    ) {
        let Some(&(start_x, start_y)) = corners.first().filter(|_| centres.len() > 0) else {
            return;
        };
        let sides: Vec<String> = corners
            .windows(2)
            .map(|side| format!("{} {}", side[1].0 - side[0].0, side[1].1 - side[0].1))
            .collect();
        let sides = sides.join(" ").replace(" -", "-");
        write!(self, "<path");
        self.fill(colour);
        write!(self, " d=\"");
        for (x, y) in centres {
            write!(self, "M{} {}l{sides}z", x + start_x, y + start_y);
        }
        writeln!(self, "\"/>");
    }

    pub fn text(&mut self, line: &TextLine) {
        let (x, y) = line.at;
        write!(
            self,
            "<text x=\"{x}\" y=\"{}\" font-size=\"{}\"",
            line.baseline, line.size
        );
        self.fill(line.colour);
        self.markup += match line.anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        };
        if line.angle_deg != 0 {
            write!(self, " transform=\"rotate({} {x} {y})\"", -line.angle_deg);
        }
        write!(self, ">");
        line.runs.iter().for_each(|run| self.text_run(run));
        writeln!(self, "</text>");
    }

    fn text_run(&mut self, run: &TextRun) {
        let letters = escape_xml(run.letters);
        if run.size.is_none() && !run.italic && run.shift == (0, 0) {
            return write!(self, "{letters}");
        }
        write!(self, "<tspan");
        if let Some(size) = run.size {
            write!(self, " font-size=\"{size}\"");
        }
        if run.italic {
            write!(self, " font-style=\"italic\"");
        }
        for (name, offset) in [("dx", run.shift.0), ("dy", run.shift.1)] {
            if offset != 0 {
                write!(self, " {name}=\"{offset}\"");
            }
        }
        write!(self, ">{letters}</tspan>");
    }

    /// A PNG image stretched between two corners, with sharp pixels.
    pub fn image(&mut self, (x, y): BackendCoord, (right, bottom): BackendCoord, png: &[u8]) {
        write!(
            self,
            "<image x=\"{x}\" y=\"{y}\" width=\"{}\" height=\"{}\" preserveAspectRatio=\"none\" \
             image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\" \
             xlink:href=\"data:image/png;base64,",
            right - x,
            bottom - y
        );
        base64::engine::general_purpose::STANDARD.encode_string(png, &mut self.markup);
        writeln!(self, "\"/>");
    }

    fn fill(&mut self, colour: BackendColor) {
        if colour.alpha < 1.0 {
            write!(self, " fill-opacity=\"{}\"", colour.alpha);
        }
        write!(self, " fill=\"{}\"", Hex(colour));
    }

    fn stroke(&mut self, style: &impl BackendStyle) {
        let (colour, width) = (style.color(), style.stroke_width());
        if colour.alpha < 1.0 {
            write!(self, " stroke-opacity=\"{}\"", colour.alpha);
        }
        write!(self, " stroke=\"{}\" stroke-width=\"{width}\"", Hex(colour));
    }

    /// Ends a polyline or polygon with its vertices.
    fn vertices(&mut self, vertices: impl IntoIterator<Item = BackendCoord>) -> Drawn {
        write!(self, " points=\"");
        for (x, y) in vertices {
            write!(self, "{x},{y} ");
        }
        writeln!(self, "\"/>");
        Ok(())
    }
}

impl DrawingBackend for Svg {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        (right, bottom): BackendCoord,
        style: &S,
        filled: bool,
    ) -> Drawn {
        let (width, height) = (right - x, bottom - y);
        write!(
            self,
            "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\""
        );
        if filled {
            self.fill(style.color());
            write!(self, " stroke=\"none\"");
        } else {
            write!(self, " fill=\"none\"");
            self.stroke(style);
        }
        writeln!(self, "/>");
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        write!(self, "<polyline fill=\"none\"");
        self.stroke(style);
        self.vertices(path)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        write!(self, "<polygon");
        self.fill(style.color());
        self.vertices(corners)
    }
}
