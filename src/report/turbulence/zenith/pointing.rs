//! Where the two instruments of a zenith study pointed.

use super::figures::ZENITH;
use crate::analysis::series::Series;
use crate::analysis::zenith::Studied;
use crate::campaign::{Column, ZenithStudy};
use crate::report::plot::{Axis, Figure, Layer, Panel};
use crate::report::turbulence::Monitor;
use crate::report::turbulence::parts::extremes;
use crate::store::file_stem;

/// Thesis figures 4.5 and 4.13.
pub(super) fn figure(settings: &ZenithStudy, found: &Studied, monitors: &[Monitor]) -> Figure {
    let figure = Figure::new(
        format!("{}-pointing", file_stem(&settings.name)),
        "Where each instrument pointed during the study.",
    )
    .wide();
    let Some((start_s, end_s)) = extremes(found.points.values().flat_map(|points| &points.time_s))
    else {
        return figure;
    };
    let track = |(series, name): (usize, &String)| {
        let monitor = monitors.iter().find(|monitor| monitor.name() == name)?;
        let Series::Points { time_s, value, .. } = monitor.found.conditions.get(&Column::Zenith)?
        else {
            return None;
        };
        let (time_s, angles): (Vec<f64>, Vec<f64>) = time_s
            .iter()
            .zip(value)
            .filter(|(time_s, _)| (start_s..=end_s).contains(*time_s))
            .unzip();
        Some(Layer::points(time_s, angles).label(name).series(series))
    };
    let tracks = [&settings.target]
        .into_iter()
        .chain(&settings.reference)
        .enumerate()
        .filter_map(track);
    let angles = Axis::linear(ZENITH)
        .range(0.0, 90.0)
        .ticks([0, 15, 30, 45, 60, 75, 90].map(|angle| (f64::from(angle), angle)));
    figure
        .row_ratios(&[0.8])
        .panel(Panel::new(Axis::time(), angles).layers(tracks))
}
