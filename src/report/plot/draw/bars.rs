//! The places of grouped bars.

use crate::report::plot::layer::Mark;
use crate::report::plot::{Layer, Panel};

/// The share of a category's room that its bars fill.
const GROUP_WIDTH: f64 = 0.76;

/// One bar, from `from` to `to` along the categories.
pub(super) struct Bar {
    pub from: f64,
    pub to: f64,
    pub height: f64,
}

/// The bars of layer `index`.
pub(super) fn bars(panel: &Panel, index: usize) -> Vec<Bar> {
    let Mark::Bars { heights } = &panel.layers[index].mark else {
        return Vec::new();
    };
    let count = |layers: &[Layer]| {
        layers
            .iter()
            .filter(|layer| matches!(layer.mark, Mark::Bars { .. }))
            .count() as f64
    };
    let width = GROUP_WIDTH / count(&panel.layers);
    let offset = count(&panel.layers[..index]) * width - GROUP_WIDTH / 2.0;
    let bar = |(category, &height): (usize, &f64)| Bar {
        from: category as f64 + offset,
        to: category as f64 + offset + width,
        height,
    };
    heights
        .iter()
        .enumerate()
        .filter(|(_, height)| height.is_finite())
        .map(bar)
        .collect()
}
