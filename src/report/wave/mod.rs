//! Figures of wave propagation, and of a SHIMM's raw data.

mod beams;
mod focus;
mod picture;
mod plane_waves;
mod raw_data;

use self::picture::{Picture, square_panel};
pub(crate) use self::raw_data::section;
use crate::error::Result;
use crate::optics::propagation::Field;
use crate::report::plot::{Figure, Text};

/// Simulates a figure, given its name and a seed.
type Scene = fn(&str, u64) -> Result<Figure>;

/// The thesis's figures of propagation, in its order.
pub(crate) const SCENES: [(&str, Scene); 10] = [
    ("aperture-averaging", plane_waves::aperture_averaging),
    ("point-spread", focus::point_spread),
    ("beam-divergence", beams::divergence),
    ("beam-wander", beams::wander),
    ("beam-long-exposure", beams::long_exposure),
    ("angle-of-arrival", focus::angle_of_arrival),
    ("speckle", plane_waves::speckle),
    ("branch-points", plane_waves::branch_points),
    ("barcelona-intensity", plane_waves::barcelona_intensity),
    ("barcelona-phase", plane_waves::barcelona_phase),
];

/// The intensity and the phase of a field, or of its middle if it is larger than a page can show.
pub(crate) fn field_figure(field: &Field, caption: Text) -> Figure {
    let [intensity, phase] =
        [Picture::intensity(field), Picture::phase(field)].map(|picture| picture.middle(512));
    let intensity = square_panel("m").layer(
        intensity
            .map("Intensity / mean")
            .range(0.0, intensity.peak()),
    );
    Figure::new("field", caption)
        .wide()
        .columns(2)
        .panel(intensity)
        .panel(phase.phase_panel())
}

/// The intensity of a beam. Far from the ground its phase is a sphere too steep for the grid to show.
pub(crate) fn beam_figure(beam: &Field, caption: Text) -> Figure {
    let [x, y] = beam.centroid_m();
    let reach_px = (x.hypot(y) + 2.0 * beam.beam_radius_m()) / beam.grid().pixel_m();
    let picture = Picture::intensity(beam).middle(2 * reach_px.ceil() as usize);
    Figure::new("field", caption).panel(picture.normalised("m"))
}
