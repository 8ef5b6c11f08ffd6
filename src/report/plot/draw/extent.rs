//! The stretch of each axis that the data need.

use std::mem::discriminant;

use super::bars;
use super::calendar;
use crate::report::plot::axis::AxisKind;
use crate::report::plot::figure::Shape;
use crate::report::plot::layer::Mark;
use crate::report::plot::{Axis, Corner, Figure, Layer, Panel};

/// The intervals that an axis shows: one, unless a time axis is broken.
pub(super) type Domain = Vec<(f64, f64)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Bottom,
    Left,
}

/// How an axis ends beyond a value.
#[derive(Clone, Copy, PartialEq)]
enum Room {
    /// With a margin.
    Padded,
    /// Exactly there: the foot of a bar, the edge of an image.
    Flush,
    /// There if it is near, so that one wild error bar does not flatten the rest.
    IfNear,
}

/// Beyond this, differences of values overflow.
const LARGEST: f64 = 1e300;

/// The domain of one side of panel `index`, shared with its row or column if the figure says so.
pub(super) fn domain(figure: &Figure, index: usize, side: Side, length_pt: f64) -> Domain {
    let columns = figure.column_ratios.len().max(1);
    let own = &figure.panels[index];
    let shares = |&(other, panel): &(usize, &Panel)| {
        let in_line = match side {
            Side::Bottom => figure.share_x && other % columns == index % columns,
            Side::Left => figure.share_y && other / columns == index / columns,
        };
        other == index
            || in_line
                && discriminant(&axis(panel, side).kind) == discriminant(&axis(own, side).kind)
    };
    let group: Vec<&Panel> = figure
        .panels
        .iter()
        .enumerate()
        .filter(shares)
        .map(|(_, panel)| panel)
        .collect();
    let mut wanted = axis(own, side).clone();
    wanted.min = group
        .iter()
        .find_map(|panel| axis(panel, side).min)
        .filter(|min| usable(&wanted, *min));
    wanted.max = group
        .iter()
        .find_map(|panel| axis(panel, side).max)
        .filter(|max| usable(&wanted, *max));
    match &wanted.kind {
        AxisKind::Categories(names) => vec![(-0.5, names.len().max(1) as f64 - 0.5)],
        AxisKind::Time => {
            let broken = wanted.min.is_none() && wanted.max.is_none() && side == Side::Bottom;
            let pieces = broken
                .then(|| calendar::pieces(covered(&group), length_pt))
                .flatten();
            pieces.unwrap_or_else(|| vec![range(&group, side, &wanted, length_pt)])
        }
        _ => vec![range(&group, side, &wanted, length_pt)],
    }
}

fn axis(panel: &Panel, side: Side) -> &Axis {
    match side {
        Side::Bottom => &panel.x,
        Side::Left => &panel.y,
    }
}

/// Whether the panel has anything to show.
pub(super) fn has_data(panel: &Panel) -> bool {
    let mut found = false;
    for index in 0..panel.layers.len() {
        visit(panel, index, &mut |x, y, _| {
            found |= usable(&panel.x, x.0) && usable(&panel.y, y.0)
        });
    }
    found
}

fn usable(axis: &Axis, value: f64) -> bool {
    match axis.kind {
        AxisKind::Log => value > 1.0 / LARGEST && value < LARGEST,
        AxisKind::Time => value.abs() < calendar::LATEST_S,
        _ => value.abs() < LARGEST,
    }
}

fn range(group: &[&Panel], side: Side, wanted: &Axis, length_pt: f64) -> (f64, f64) {
    let log = wanted.kind == AxisKind::Log;
    let forward = |value: f64| if log { value.log10() } else { value };
    // The least and greatest value for each kind of `Room`.
    let mut ends = [(f64::INFINITY, f64::NEG_INFINITY); 3];
    for panel in group {
        for index in 0..panel.layers.len() {
            let across = if side == Side::Bottom {
                &panel.y
            } else {
                &panel.x
            };
            let hidden = |value: f64| {
                across.min.is_some_and(|min| value < min)
                    || across.max.is_some_and(|max| value > max)
            };
            visit(panel, index, &mut |x, y, is_point| {
                let ((value, room), other) = if side == Side::Bottom {
                    (x, y.0)
                } else {
                    (y, x.0)
                };
                if usable(wanted, value) && !(is_point && side != Side::Bottom && hidden(other)) {
                    let end = &mut ends[room as usize];
                    *end = (end.0.min(value), end.1.max(value));
                }
            });
        }
    }
    let [padded, flush, if_near] = ends.map(|(low, high)| {
        if low <= high {
            (forward(low), forward(high))
        } else {
            (low, high)
        }
    });
    let (min, max) = (wanted.min.map(forward), wanted.max.map(forward));
    let (mut low, mut high) = (
        min.unwrap_or(padded.0.min(flush.0)),
        max.unwrap_or(padded.1.max(flush.1)),
    );
    let least_span = if wanted.kind == AxisKind::Time {
        1.0
    } else {
        1e-6 * low.abs().max(high.abs()) + 1.0 / LARGEST
    };
    if (high - low).is_finite() && high - low >= least_span {
        let reach = 0.2 * (high - low);
        let margin = if side == Side::Bottom {
            5.0 / length_pt.max(50.0)
        } else {
            0.05
        } * (high - low);
        let floor = if !log && low >= 0.0 {
            0.0
        } else {
            f64::NEG_INFINITY
        };
        if min.is_none() {
            low = (padded.0.min(if_near.0.max(low - reach)) - margin)
                .min(flush.0)
                .min(low)
                .max(floor);
        }
        if max.is_none() {
            high = (padded.1.max(if_near.1.min(high + reach)) + margin)
                .max(flush.1)
                .max(high);
        }
    } else {
        let centre = [min, max, Some(low), Some(high)]
            .into_iter()
            .flatten()
            .find(|end| end.is_finite())
            .unwrap_or(0.0);
        let half = match wanted.kind {
            AxisKind::Time => 1800.0,
            AxisKind::Linear if centre.abs() > 1.0 / LARGEST => 0.1 * centre.abs(),
            _ => 0.5,
        };
        low = min.unwrap_or(if flush.0 == centre {
            centre
        } else {
            centre - half
        });
        high = max.filter(|max| *max > low).unwrap_or(low + 2.0 * half);
    }
    if side != Side::Bottom {
        let (below, above) = note_room(group, length_pt);
        let span = high - low;
        high += if max.is_none() { above * span } else { 0.0 };
        low -= if min.is_none() && flush.0 > low {
            below * span
        } else {
            0.0
        };
    }
    if log {
        (10_f64.powf(low.max(-300.0)), 10_f64.powf(high.min(301.0)))
    } else {
        (low, high)
    }
}

/// The share of the range to add below and above, to keep notes clear of the data.
fn note_room(group: &[&Panel], length_pt: f64) -> (f64, f64) {
    const NOTE_HEIGHT_PT: f64 = 10.0;
    let room = |corners: [Corner; 2]| {
        let free = group
            .iter()
            .filter(|panel| panel.shape == Shape::Free && !panel.has_image());
        let lines = |panel: &Panel, corner| {
            panel
                .layers
                .iter()
                .filter(|layer| matches!(layer.mark, Mark::Note(at, _) if at == corner))
                .count()
        };
        let most = free
            .flat_map(|panel| corners.map(|corner| lines(panel, corner)))
            .max()
            .unwrap_or(0);
        let share = (most as f64 * NOTE_HEIGHT_PT / length_pt).min(0.4);
        share / (1.0 - share)
    };
    (
        room([Corner::BottomLeft, Corner::BottomRight]),
        room([Corner::TopLeft, Corner::TopRight]),
    )
}

/// The stretches of x at which something is drawn.
fn covered(group: &[&Panel]) -> Vec<(f64, f64)> {
    let mut stretches = Vec::new();
    for layer in group.iter().flat_map(|panel| &panel.layers) {
        match &layer.mark {
            Mark::Line { x, y } | Mark::Points { x, y } | Mark::Band { x, low: y, .. } => {
                stretches.extend(
                    x.iter()
                        .zip(y)
                        .filter(|(_, y)| y.is_finite())
                        .map(|(&x, _)| (x, x)),
                );
            }
            Mark::Steps { edges, heights } => {
                let drawn = edges
                    .windows(2)
                    .zip(heights)
                    .filter(|(_, height)| height.is_normal());
                stretches.extend(drawn.map(|(edge, _)| (edge[0], edge[1])));
            }
            Mark::Cells(map) => {
                let columns = map.x_edges.windows(2).zip(map.values.columns());
                let drawn =
                    columns.filter(|(_, cells)| cells.iter().any(|value| value.is_finite()));
                stretches.extend(drawn.map(|(edge, _)| (edge[0], edge[1])));
            }
            Mark::Stretches { stretches: own, .. } => stretches.extend(own),
            Mark::Level(x) if !layer.horizontal => stretches.push((*x, *x)),
            _ => {}
        }
    }
    stretches
        .retain(|(start, end)| start.abs() < calendar::LATEST_S && end.abs() < calendar::LATEST_S);
    stretches
}

type Reach = (f64, Room);

/// Calls `each` with the x and y of every place that a layer reaches, and whether it is a single point.
fn visit(panel: &Panel, index: usize, each: &mut dyn FnMut(Reach, Reach, bool)) {
    use Room::{Flush, IfNear, Padded};
    let layer: &Layer = &panel.layers[index];
    let mut turned = |position: Reach, value: Reach, is_point| {
        if layer.horizontal {
            each(value, position, is_point)
        } else {
            each(position, value, is_point)
        }
    };
    match &layer.mark {
        Mark::Line { x, y } | Mark::Points { x, y } => {
            for (row, (&x, &y)) in x
                .iter()
                .zip(y)
                .enumerate()
                .filter(|(_, (x, y))| x.is_finite() && y.is_finite())
            {
                turned((x, Padded), (y, Padded), true);
                let (across, up) = (layer.x_error.get(row), layer.y_error.get(row));
                for sign in [-1.0, 1.0] {
                    across.inspect(|&error| turned((x + sign * error, IfNear), (y, Padded), true));
                    up.inspect(|&error| turned((x, Padded), (y + sign * error, IfNear), true));
                }
            }
        }
        Mark::Band { x, low, high } => {
            for (&x, &y) in x
                .iter()
                .zip(low)
                .chain(x.iter().zip(high))
                .filter(|(_, y)| y.is_finite())
            {
                turned((x, Padded), (y, Padded), true);
            }
        }
        Mark::Steps { edges, heights } => {
            for (edge, &height) in edges
                .windows(2)
                .zip(heights)
                .filter(|(_, height)| height.is_finite())
            {
                turned((edge[0], Flush), (height, Padded), false);
                turned(
                    (edge[1], Flush),
                    if layer.filled {
                        (0.0, Flush)
                    } else {
                        (height, Padded)
                    },
                    false,
                );
            }
        }
        Mark::Bars { .. } => {
            for bar in bars::bars(panel, index) {
                turned((bar.from, Padded), (0.0, Flush), false);
                turned((bar.to, Padded), (bar.height, Padded), false);
            }
        }
        Mark::Cells(map) if map.values.iter().any(|value| value.is_finite()) => {
            for (x, y) in [
                (map.x_edges.first(), map.y_edges.first()),
                (map.x_edges.last(), map.y_edges.last()),
            ] {
                x.zip(y)
                    .inspect(|&(&x, &y)| turned((x, Flush), (y, Flush), false));
            }
        }
        Mark::Stretches { row, stretches } => {
            for &(start, end) in stretches {
                turned((start, Padded), (*row, Padded), false);
                turned((end, Padded), (*row, Padded), false);
            }
        }
        Mark::Level(at) => turned((*at, Padded), (f64::NAN, Padded), false),
        Mark::Sectors { shares } => shares
            .iter()
            .for_each(|&share| turned((0.0, Flush), (share, Padded), false)),
        Mark::Cells(_) | Mark::Spans(_) | Mark::Slope { .. } | Mark::Note(..) => {}
    }
}
