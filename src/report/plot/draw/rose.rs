//! Wind roses.

use std::f64::consts::TAU;

use super::canvas::{Anchor, Canvas, Lettering, Stroke};
use super::clip::{Point, Rect};
use super::layout::Frame;
use super::ruler::label_font;
use super::style::{AXIS, GREY, Style, WHITE, tint};
use super::ticks::{multiples, round_steps};
use crate::report::plot::layer::Mark;
use crate::report::plot::{Layer, short};

pub(super) fn draw(canvas: &mut Canvas, frame: &Frame, styles: &[Style]) {
    let classes: Vec<(&[f64], Style)> = frame
        .panel
        .layers
        .iter()
        .zip(styles)
        .filter_map(|(layer, style)| Some((shares(layer)?, *style)))
        .collect();
    let sectors = classes
        .iter()
        .map(|(shares, _)| shares.len())
        .max()
        .unwrap_or(0);
    let share = |shares: &[f64], sector: usize| {
        shares
            .get(sector)
            .copied()
            .filter(|share| share.is_finite())
            .unwrap_or(0.0)
            .max(0.0)
    };
    let totals: Vec<f64> = (0..sectors)
        .map(|sector| {
            classes
                .iter()
                .map(|(shares, _)| share(shares, sector))
                .sum()
        })
        .collect();
    let longest = totals.iter().copied().fold(1.0, f64::max);
    let step = round_steps(longest / 4.0).next().unwrap_or(longest);
    let rim = (longest / step).ceil() * step;

    let font = label_font(frame.font);
    let (centre, radius) = (
        frame.area.centre(),
        frame.area.width() / 2.0 - 1.5 * font.size,
    );
    let place = |turn: f64, length: f64| -> Point {
        let (sin, cos) = (TAU * turn).sin_cos();
        (centre.0 + length * sin, centre.1 - length * cos)
    };
    let arc = |from: f64, to: f64, value: f64| -> Vec<Point> {
        let steps = ((to - from).abs() * 120.0).ceil().max(1.0) as u32;
        (0..=steps)
            .map(|step| {
                place(
                    from + (to - from) * f64::from(step) / f64::from(steps),
                    radius * value / rim,
                )
            })
            .collect()
    };

    let faint = Stroke::solid(tint(GREY, 0.35), 0.4);
    canvas.lines(
        &multiples(step, step, rim)
            .map(|ring| arc(0.0, 1.0, ring))
            .collect::<Vec<_>>(),
        faint,
    );
    canvas.segments(
        (0..8).map(|point| (centre, place(f64::from(point) / 8.0, radius))),
        faint,
    );
    canvas.lines(&[arc(0.0, 1.0, rim)], AXIS);
    for (point, name) in (0..).zip(["N", "NE", "E", "SE", "S", "SW", "W", "NW"]) {
        let out = if point % 2 == 0 { 0.9 } else { 1.3 } * font.size;
        canvas.text(
            &name.into(),
            place(f64::from(point) / 8.0, radius + out),
            Lettering::new(font, Anchor::Middle),
        );
    }

    for sector in 0..sectors {
        let (from, to) = (
            (sector as f64 - 0.44) / sectors as f64,
            (sector as f64 + 0.44) / sectors as f64,
        );
        let mut inner = 0.0;
        for (shares, style) in &classes {
            let outer = inner + share(shares, sector);
            if outer > inner {
                canvas.polygon(
                    &[arc(from, to, outer), arc(to, from, inner)].concat(),
                    style.stroke.colour,
                    1.0,
                );
            }
            inner = outer;
        }
    }

    // The rings are labelled along the emptiest direction.
    let crowding = |sector: &usize| {
        (0..3)
            .map(|next| totals[(sector + sectors + next - 1) % sectors])
            .sum::<f64>()
    };
    let emptiest = (0..sectors)
        .min_by(|a, b| crowding(a).total_cmp(&crowding(b)))
        .map_or(0.0, |sector| sector as f64 / sectors as f64);
    let small = font.scaled(0.85);
    for ring in multiples(step, step, rim - 0.5 * step) {
        let (label, (x, y)) = (short(ring) + "%", place(emptiest, radius * ring / rim));
        let half = small.width(&label) / 2.0;
        canvas.fill(
            Rect::between(
                (x - half, y - 0.5 * small.size),
                (x + half, y + 0.5 * small.size),
            ),
            WHITE,
            0.8,
        );
        canvas.text(&label, (x, y), Lettering::new(small, Anchor::Middle));
    }
}

fn shares(layer: &Layer) -> Option<&[f64]> {
    match &layer.mark {
        Mark::Sectors { shares } => Some(shares),
        _ => None,
    }
}
