//! The places of grouped and stacked bars.

use crate::report::plot::Panel;
use crate::report::plot::layer::Mark;

/// The share of a category's room that its bars fill.
const GROUP_WIDTH: f64 = 0.76;

/// One bar, from `from` to `to` along the categories and from `foot` to `head` in value.
pub(super) struct Bar {
    pub from: f64,
    pub to: f64,
    pub foot: f64,
    pub head: f64,
}

/// The bars of layer `index`.
pub(super) fn bars(panel: &Panel, index: usize) -> Vec<Bar> {
    let mut stacks: Vec<Vec<&[f64]>> = Vec::new();
    let mut own = (0, 0);
    for (other, layer) in panel.layers.iter().enumerate() {
        let Mark::Bars { heights } = &layer.mark else {
            continue;
        };
        if !layer.stacked || stacks.is_empty() {
            stacks.push(Vec::new());
        }
        let slot = stacks.len() - 1;
        if other == index {
            own = (slot, stacks[slot].len());
        }
        stacks[slot].push(heights);
    }
    let (slot, level) = own;
    let Some(stack) = stacks.get(slot) else {
        return Vec::new();
    };
    let width = GROUP_WIDTH / stacks.len() as f64;
    let bar = |(category, &height): (usize, &f64)| {
        // Negative bars stack downwards and positive ones upwards.
        let beneath = stack[..level]
            .iter()
            .filter_map(|heights| heights.get(category));
        let foot: f64 = beneath
            .filter(|other| other.is_finite() && (**other < 0.0) == (height < 0.0))
            .sum();
        let from = category as f64 - GROUP_WIDTH / 2.0 + slot as f64 * width;
        Bar {
            from,
            to: from + width,
            foot,
            head: foot + height,
        }
    };
    stack[level]
        .iter()
        .enumerate()
        .filter(|(_, height)| height.is_finite())
        .map(bar)
        .collect()
}
