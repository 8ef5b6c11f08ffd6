//! Square images of simulated light, as figure panels.

use std::f64::consts::PI;

use crate::analysis::wave::image::Image;
use crate::report::plot::{Axis, Colours, HeatMap, Panel, Text, text};

pub(super) const RELATIVE_INTENSITY: &str = "Intensity / mean";

pub(super) fn heat_map(image: &Image, label: impl Into<Text>) -> HeatMap {
    let side = image.values.nrows();
    let edges: Vec<f64> = (0..=side)
        .map(|i| (i as f64 - (side / 2) as f64 - 0.5) * image.pixel)
        .collect();
    HeatMap::new(&edges, &edges, image.values.iter().copied(), label).colours(Colours::Intensity)
}

/// A panel of an intensity over its own peak.
pub(super) fn normalised(image: &Image, unit: &'static str) -> Panel {
    let relative = Image {
        values: &image.values / image.peak(),
        pixel: image.pixel,
    };
    square_panel(unit).layer(heat_map(&relative, "Intensity / peak").range(0.0, 1.0))
}

pub(super) fn phase_panel(phase: &Image) -> Panel {
    square_panel("m").layer(
        heat_map(phase, "Phase (rad)")
            .colours(Colours::Cyclic)
            .range(-PI, PI),
    )
}

pub(super) fn square_panel(unit: &'static str) -> Panel {
    Panel::new(
        Axis::linear(text!("*x* ({})", unit)),
        Axis::linear(text!("*y* ({})", unit)),
    )
    .equal_aspect()
}
