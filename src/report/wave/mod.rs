//! Figures of wave propagation, and of a SHIMM's raw data.

mod horizon;
mod panels;
mod raw_data;
mod scenes;

pub(crate) use self::horizon::horizon_figure;
use self::panels::{RELATIVE_INTENSITY, heat_map, normalised, phase_panel, square_panel};
pub(crate) use self::raw_data::section;
pub(crate) use self::scenes::scene_figure;
use crate::analysis::wave::trial::Snapshot;
use crate::report::plot::{Figure, Text};

/// One realisation of light through a user's own layers.
pub(crate) fn snapshot_figure(snapshot: &Snapshot, caption: Text) -> Figure {
    let figure = Figure::new("field", caption);
    match snapshot {
        Snapshot::PlaneWave { intensity, phase } => {
            let map = heat_map(intensity, RELATIVE_INTENSITY).range(0.0, intensity.peak());
            figure
                .wide()
                .columns(2)
                .panel(square_panel("m").layer(map))
                .panel(phase_panel(phase))
        }
        Snapshot::Beam { intensity } => figure.panel(normalised(intensity, "m")),
    }
}
