//! Drawing the layers of a panel.

use super::canvas::{Canvas, Stroke};
use super::clip::{Point, Rect};
use super::layout::Frame;
use super::scale::Scale;
use super::style::{Style, WHITE, tint};
use super::{bars, cells};
use crate::report::plot::Layer;
use crate::report::plot::layer::Mark;

pub(super) const BAND_OPACITY: f64 = 0.22;
pub(super) const FILL_OPACITY: f64 = 0.3;
pub(super) const SPAN_TINT: f64 = 0.11;
/// The area of a usual panel, for which the sizes of markers are chosen.
const USUAL_AREA_PT2: f64 = 40_000.0;
/// Detail finer than this cannot be printed.
const FINEST_PT: f64 = 0.25;

/// One layer with the axes that it is read from.
struct Painter<'a> {
    layer: &'a Layer,
    style: Style,
    area: Rect,
    over_image: bool,
    x: &'a Scale,
    y: &'a Scale,
}

pub(super) fn draw(canvas: &mut Canvas, frame: &Frame, index: usize, style: Style) {
    let layer = &frame.panel.layers[index];

    let painter = Painter {
        layer,
        style,
        area: frame.area,
        over_image: frame.panel.has_image(),
        x: &frame.x.scale,
        y: &frame.y.scale,
    };
    match &layer.mark {
        Mark::Line { x, y } => painter.line(canvas, x, y),
        Mark::Points { x, y } => painter.points(canvas, x, y),
        Mark::Band { x, low, high } => painter.band(canvas, x, low, high),
        Mark::Steps { edges, heights } => painter.steps(canvas, edges, heights),
        Mark::Bars { .. } => {
            for bar in bars::bars(frame.panel, index) {
                let area = Rect::between(
                    painter.within(bar.from, 0.0),
                    painter.within(bar.to, bar.height),
                );
                canvas.fill(area, style.stroke.colour, 1.0);
                if area.width().min(area.height()) > 2.0 {
                    canvas.outline(area, Stroke::solid(WHITE, 0.4));
                }
            }
        }
        Mark::Cells(map) => cells::heat_map(canvas, map, frame.area, painter.x, painter.y),
        Mark::Spans(spans) => {
            let values = painter.axes().1;
            for &(start, end) in spans.iter().filter(|(start, end)| start < end) {
                let area = Rect::between(
                    painter.within(start, values.min()),
                    painter.within(end, values.max()),
                );
                canvas.fill(area, tint(style.stroke.colour, SPAN_TINT), 1.0);
            }
        }
        Mark::Stretches { row, stretches } => {
            for &(start, end) in stretches {
                let area = Rect::between(
                    painter.within(start, row - 0.3),
                    painter.within(end, row + 0.3),
                );
                canvas.fill(
                    Rect {
                        right: area.right.max(area.left + FINEST_PT),
                        ..area
                    },
                    style.stroke.colour,
                    1.0,
                );
            }
        }
        Mark::Level(at) => {
            let values = painter.axes().1;
            painter.stroke(
                canvas,
                [vec![
                    painter.at(*at, values.min()),
                    painter.at(*at, values.max()),
                ]],
            );
        }
        Mark::Slope { slope, intercept } => {
            let (min, max) = (painter.x.min(), painter.x.max());
            let steps = if painter.x.is_log() || painter.y.is_log() {
                100
            } else {
                1
            };
            let between = |share: f64| {
                if painter.x.is_log() {
                    min * (max / min).powf(share)
                } else {
                    min + share * (max - min)
                }
            };
            let along = (0..=steps).map(|step| between(f64::from(step) / f64::from(steps)));
            painter.stroke(
                canvas,
                [along
                    .map(|x| painter.at(x, slope * x + intercept))
                    .collect()],
            );
        }
        Mark::Note(..) | Mark::Sectors { .. } => {}
    }
}

impl Painter<'_> {
    /// The scales of position and of value, which change places in a horizontal layer.
    fn axes(&self) -> (&Scale, &Scale) {
        if self.layer.horizontal {
            (self.y, self.x)
        } else {
            (self.x, self.y)
        }
    }

    fn turned(&self, position: f64, value: f64) -> Point {
        if self.layer.horizontal {
            (value, position)
        } else {
            (position, value)
        }
    }

    fn at(&self, position: f64, value: f64) -> Point {
        let (positions, values) = self.axes();
        self.turned(positions.at(position), values.at(value))
    }

    fn within(&self, position: f64, value: f64) -> Point {
        let (positions, values) = self.axes();
        self.turned(positions.within(position), values.within(value))
    }

    fn stroke(&self, canvas: &mut Canvas, lines: impl IntoIterator<Item = Vec<Point>>) {
        let visible: Vec<_> = lines
            .into_iter()
            .flat_map(|line| self.area.clip_line(&line))
            .collect();
        canvas.lines(&visible, self.style.stroke);
    }

    /// The rows that can be drawn, in runs with no gap inside.
    fn runs(&self, x: &[f64], drawable: impl Fn(usize) -> bool) -> Vec<std::ops::Range<usize>> {
        let positions = self.axes().0;
        let follows = |row: usize| {
            self.layer
                .max_gap
                .is_none_or(|gap| (x[row] - x[row - 1]).abs() <= gap)
                && positions.piece_of(x[row]) == positions.piece_of(x[row - 1])
        };
        let mut runs: Vec<std::ops::Range<usize>> = Vec::new();
        for row in (0..x.len()).filter(|row| drawable(*row)) {
            match runs.last_mut() {
                Some(run) if run.end == row && follows(row) => run.end += 1,
                _ => runs.push(row..row + 1),
            }
        }
        runs
    }

    fn places(&self, x: &[f64], y: &[f64]) -> Vec<Point> {
        x.iter().zip(y).map(|(&x, &y)| self.at(x, y)).collect()
    }

    fn line(&self, canvas: &mut Canvas, x: &[f64], y: &[f64]) {
        let places = self.places(x, y);
        self.error_bars(canvas, x, y, 1.0);
        let runs = self.runs(x, |row| places.get(row).copied().is_some_and(is_finite));
        self.stroke(
            canvas,
            runs.iter().map(|run| simplified(&places[run.clone()])),
        );
        // A run too short to show as a line is marked by a dot.
        let too_short = |run: &[Point]| {
            run.iter()
                .all(|place| (place.0 - run[0].0).hypot(place.1 - run[0].1) < 1.0)
        };
        let (mut dots, radius): (Vec<Point>, f64) = if self.layer.markers && places.len() <= 200 {
            (places, 1.8)
        } else {
            (
                runs.into_iter()
                    .map(|run| &places[run])
                    .filter(|run| too_short(run))
                    .map(|run| run[0])
                    .collect(),
                0.9,
            )
        };
        dots.retain(|dot| self.area.contains(*dot));
        canvas.markers(&dots, self.style.marker, radius, self.style.stroke.colour);
    }

    fn points(&self, canvas: &mut Canvas, x: &[f64], y: &[f64]) {
        let mut places = self.places(x, y);
        places.retain(|place| self.area.contains(*place));
        if self.style.dense {
            return cells::density(canvas, &places, self.area, self.style.stroke.colour);
        }
        let crowding = (USUAL_AREA_PT2 / (self.area.width() * self.area.height())).max(1.0);
        let (radius, bar_strength) = match (places.len() as f64 * crowding) as usize {
            0..=40 => (2.0, 1.0),
            41..=200 => (1.4, 0.5),
            201..=800 => (1.0, 0.35),
            _ => (0.7, 0.25),
        };
        self.error_bars(canvas, x, y, bar_strength);
        if self.over_image {
            canvas.markers(&places, self.style.marker, radius + 0.7, WHITE);
        }
        canvas.markers(&places, self.style.marker, radius, self.style.stroke.colour);
    }

    fn error_bars(&self, canvas: &mut Canvas, x: &[f64], y: &[f64], strength: f64) {
        let mut bars = Vec::new();
        for (errors, across, up) in [
            (&self.layer.x_error, 1.0, 0.0),
            (&self.layer.y_error, 0.0, 1.0),
        ] {
            for ((&x, &y), &error) in x.iter().zip(y).zip(errors) {
                if error > 0.0 && error.is_finite() && self.area.contains(self.at(x, y)) {
                    bars.push((
                        self.within(x - across * error, y - up * error),
                        self.within(x + across * error, y + up * error),
                    ));
                }
            }
        }
        canvas.segments(
            bars,
            Stroke::solid(
                tint(self.style.stroke.colour, strength),
                0.3 + 0.4 * strength,
            ),
        );
    }

    fn band(&self, canvas: &mut Canvas, x: &[f64], low: &[f64], high: &[f64]) {
        // On a log axis, a lower edge at or below zero runs along the foot of the panel.
        let values = self.axes().1;
        let low: Vec<f64> = low
            .iter()
            .map(|&low| {
                if values.is_log() && low <= 0.0 {
                    values.min()
                } else {
                    low
                }
            })
            .collect();
        let (lower, upper) = (self.places(x, &low), self.places(x, high));
        let drawable = |row| {
            [&lower, &upper]
                .iter()
                .all(|edge| edge.get(row).copied().is_some_and(is_finite))
        };
        let mut slivers = Vec::new();
        for run in self.runs(x, drawable) {
            if run.len() == 1 {
                slivers.extend(self.area.clip_segment(lower[run.start], upper[run.start]));
            } else {
                let mut outline = simplified(&lower[run.clone()]);
                outline.extend(simplified(&upper[run]).iter().rev());
                canvas.polygon(
                    &self.area.clip_polygon(outline),
                    self.style.stroke.colour,
                    BAND_OPACITY,
                );
            }
        }
        canvas.segments(
            slivers,
            Stroke::solid(tint(self.style.stroke.colour, 1.4 * BAND_OPACITY), 1.0),
        );
    }

    fn steps(&self, canvas: &mut Canvas, edges: &[f64], heights: &[f64]) {
        let bins = &edges[..edges.len().saturating_sub(1).min(heights.len())];
        let drawable =
            |bin: usize| heights[bin].is_finite() && !(self.layer.filled && heights[bin] == 0.0);
        for run in self.runs(bins, drawable) {
            let corners = run.clone().flat_map(|bin| {
                [edges[bin], edges[bin + 1]].map(|edge| self.within(edge, heights[bin]))
            });
            let mut outline: Vec<Point> = corners.collect();
            if self.layer.filled {
                outline.insert(0, self.within(edges[run.start], 0.0));
                outline.push(self.within(edges[run.end], 0.0));
                canvas.polygon(&outline, self.style.stroke.colour, FILL_OPACITY);
            }
            self.stroke(canvas, [outline]);
        }
    }
}

fn is_finite((x, y): Point) -> bool {
    x.is_finite() && y.is_finite()
}

/// Keeps the first, lowest, highest and last vertex in each narrow column, which prints the same.
fn simplified(line: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in line.chunk_by(|a, b| (a.0 / FINEST_PT).floor() == (b.0 / FINEST_PT).floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let (lowest, highest) = (
            (0..column.len()).min_by(by_height),
            (0..column.len()).max_by(by_height),
        );
        let mut rows = [
            0,
            lowest.unwrap_or(0),
            highest.unwrap_or(0),
            column.len() - 1,
        ];
        rows.sort_unstable();
        kept.extend(rows.map(|row| column[row]));
    }
    kept.dedup();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn simplifying_a_long_line_keeps_its_spike() {
        let line: Vec<Point> = (0..100_000)
            .map(|i| {
                (
                    f64::from(i) / 1000.0,
                    if i == 54_321 { 50.0 } else { f64::from(i % 7) },
                )
            })
            .collect();
        let kept = simplified(&line);
        assert!(kept.len() <= 1600 && kept.contains(&(54.321, 50.0)));
    }
}
