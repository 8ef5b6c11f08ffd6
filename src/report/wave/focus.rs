//! Starlight at the focus of a telescope (fig. 3.9 and 3.18).

use super::picture::{Picture, infrared, one_layer, simulate};
use crate::error::Result;
use crate::optics::propagation::Light;
use crate::physics::ARCSEC_PER_RAD;
use crate::report::plot::{Figure, Layer, short, text};

pub(super) fn point_spread(name: &str, seed: u64) -> Result<Figure> {
    let caption = "Short-exposure point spread functions for *r*_{0} = 10 cm and three apertures. After fig. 3.9.";
    let mut figure = Figure::new(name, caption).wide().columns(3);
    for (ratio, pupil_px, shown_px) in [(0.1, 32.0, 96), (1.0, 32.0, 96), (10.0, 64.0, 192)] {
        let aperture_m = 0.1 * ratio;
        let simulation = simulate(
            &one_layer(0.0, 0.1, 0.0)?,
            Light::PlaneWave,
            384,
            aperture_m / pupil_px,
        )?;
        let image = simulation
            .realisation(seed, 0)
            .field(0.0)?
            .through_aperture(aperture_m)
            .focus(1.0)?;
        let picture = Picture::intensity(&image)
            .middle(shown_px)
            .in_units_of(infrared()?.m() / aperture_m);
        figure = figure.panel(
            picture
                .normalised("*λ*/*D*")
                .title(text!("*D*/*r*_{0} = {}", short(ratio))),
        );
    }
    Ok(figure)
}

pub(super) fn angle_of_arrival(name: &str, seed: u64) -> Result<Figure> {
    const APERTURE_M: f64 = 0.2;
    let (mut instants, mut means) = (Vec::new(), Vec::new());
    for r0_m in [0.2, 0.1, 0.05] {
        let simulation = simulate(
            &one_layer(0.0, r0_m, 0.0)?,
            Light::PlaneWave,
            96,
            APERTURE_M / 16.0,
        )?;
        let image = |index| {
            simulation
                .realisation(seed, index)
                .field(0.0)?
                .through_aperture(APERTURE_M)
                .focus(1.0)
        };
        let panel = |picture: Picture| {
            let panel = picture
                .middle(64)
                .in_units_of(1.0 / ARCSEC_PER_RAD)
                .normalised("arcsec");
            panel.layer(Layer::points([0.0], [0.0]).series(2).label("Optical axis"))
        };
        instants.push(
            panel(Picture::intensity(&image(0)?))
                .title(text!("*r*_{0} = {} cm", short(100.0 * r0_m))),
        );
        means.push(panel(Picture::long_exposure(300, image)?));
    }
    let caption = "The focus of a 20 cm telescope at 1550 nm: one instant (top) and the mean of 300 (bottom). After fig. 3.18.";
    Ok(Figure::new(name, caption)
        .wide()
        .columns(3)
        .share_x()
        .share_y()
        .panels(instants)
        .panels(means))
}
