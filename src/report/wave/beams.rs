//! Gaussian beams on their way to a satellite (fig. 3.14, 3.16 and 3.17).

use super::picture::{Picture, infrared, one_layer, simulate};
use crate::error::Result;
use crate::optics::propagation::{Field, Grid, Light};
use crate::report::plot::{Figure, short, text};

const RANGE_M: f64 = 2e6;
const BEAM: Light = Light::GaussianBeam { waist_m: 0.1 };

pub(super) fn divergence(name: &str, _seed: u64) -> Result<Figure> {
    let (mut launched, mut arrived) = (Vec::new(), Vec::new());
    for waist_m in [0.02, 0.1, 0.2] {
        let beam = |points, pixel_m| {
            Field::gaussian_beam(Grid::new(points, pixel_m)?, infrared()?, waist_m)
        };
        let title = text!("*w*_{0} = {} cm", short(100.0 * waist_m));
        launched.push(
            Picture::intensity(&beam(128, 0.005)?)
                .normalised("m")
                .title(title),
        );
        let far = beam(256, waist_m / 3.0)?.fresnel_step(RANGE_M)?;
        let title = text!(
            "*w* = {} m",
            short((10.0 * far.beam_radius_m()).round() / 10.0)
        );
        arrived.push(
            Picture::intensity(&far)
                .middle(96)
                .normalised("m")
                .title(title),
        );
    }
    let caption = "Gaussian beams of 1550 nm at launch (top) and after 2000 km of vacuum (bottom, each on its own scale). After fig. 3.14.";
    Ok(Figure::new(name, caption)
        .wide()
        .columns(3)
        .panels(launched)
        .panels(arrived))
}

pub(super) fn wander(name: &str, seed: u64) -> Result<Figure> {
    let simulation = simulate(&one_layer(0.0, 0.1, 5.0)?, BEAM, 256, 0.0125)?;
    let realisation = simulation.realisation(seed, 0);
    let caption = "A beam of 1550 nm and 10 cm waist at 2000 km, as a 5 m/s wind carries a ground layer of *r*_{0} = 10 cm across it. After fig. 3.16.";
    let mut figure = Figure::new(name, caption).wide().columns(3).share_y();
    for time_ms in [0.0, 20.0, 40.0] {
        let far = realisation.field(time_ms / 1e3)?.fresnel_step(RANGE_M)?;
        figure = figure.panel(
            Picture::intensity(&far)
                .middle(144)
                .normalised("m")
                .title(text!("{} ms", short(time_ms))),
        );
    }
    Ok(figure)
}

pub(super) fn long_exposure(name: &str, seed: u64) -> Result<Figure> {
    let caption = "The mean of 300 beams of 1550 nm and 10 cm waist at 2000 km, each through one ground layer. After fig. 3.17.";
    let mut figure = Figure::new(name, caption).wide().columns(3).share_y();
    for r0_m in [0.2, 0.1, 0.07] {
        let simulation = simulate(&one_layer(0.0, r0_m, 0.0)?, BEAM, 96, 0.0175)?;
        let mean = Picture::long_exposure(300, |index| {
            simulation
                .realisation(seed, index)
                .field(0.0)?
                .fresnel_step(RANGE_M)
        })?;
        figure = figure.panel(
            mean.middle(76)
                .normalised("m")
                .title(text!("*r*_{0} = {} cm", short(100.0 * r0_m))),
        );
    }
    Ok(figure)
}
