//! Layers whose heights are logged beside their strengths, row by row.

use crate::ingest::logs::LayerRecord;
use crate::text::{Cell, Layout};

/// Above the atmosphere, so a height beyond it is a logger's mark for a missing value.
const HIGHEST_M: f64 = 50_000.0;

pub(super) struct LayerHeight {
    pub(super) column: usize,
    layer: usize,
    power_of_ten: i32,
}

/// Finds the column of each layer among `headers`, which pair its name with the layer's usual height.
pub(super) fn find(
    layout: &Layout,
    headers: &[(&str, f64)],
    layers: &[LayerRecord],
) -> Vec<LayerHeight> {
    let height = |&(stem, usual_m): &(&str, f64)| {
        let stem = stem.to_lowercase();
        let mut names = layout
            .names
            .iter()
            .map(|name| name.to_lowercase())
            .enumerate();
        let (column, name) = names.find(|(_, name)| name.starts_with(&stem))?;
        Some(LayerHeight {
            column,
            layer: layers.iter().position(|layer| layer.height_m == usual_m)?,
            power_of_ten: if name.contains("km") { 3 } else { 0 },
        })
    };
    headers.iter().filter_map(height).collect()
}

/// A layer keeps its usual height where none is logged.
pub(super) fn apply(
    heights: &[LayerHeight],
    cells: &[Cell],
    layers: &mut [LayerRecord],
) -> Result<(), String> {
    for height in heights {
        let cell = cells[height.column];
        let logged_m = cell
            .scaled(height.power_of_ten)
            .ok_or_else(|| format!("the layer height {} is not a number", cell.quoted()))?;
        if let Some(height_m) = logged_m.filter(|height_m| (0.0..HIGHEST_M).contains(height_m)) {
            layers[height.layer].height_m = height_m;
        }
    }
    if heights.is_empty() || layers.is_sorted_by(|below, above| below.height_m < above.height_m) {
        Ok(())
    } else {
        Err("the layers' heights do not rise".into())
    }
}
