//! Plane waves at the ground (fig. 3.8, 3.19, 3.26, 6.9 and 6.10).

use rayon::prelude::*;

use super::picture::{Picture, infrared, one_layer, simulate, square_panel};
use crate::error::Result;
use crate::optics::link::{SlantLayer, SlantPath};
use crate::optics::propagation::{Field, Light};
use crate::physics::{self, AirmassModel, Wavelength};
use crate::report::plot::{Axis, Figure, Layer, Panel, Text, short, significant, text};

const RELATIVE_INTENSITY: &str = "Intensity / mean";

pub(super) fn aperture_averaging(name: &str, seed: u64) -> Result<Figure> {
    let path = one_layer(10e3, 0.3, 10.0)?;
    let simulation = simulate(&path, Light::PlaneWave, 128, 0.0125)?;
    let (realisation, vacuum) = (
        simulation.realisation(seed, 0),
        Field::plane_wave(simulation.grid(), infrared()?),
    );
    let times_ms: Vec<f64> = (0..=150).map(f64::from).collect();
    let fields = times_ms
        .par_iter()
        .map(|time_ms| realisation.field(time_ms / 1e3))
        .collect::<Result<Vec<_>>>()?;
    let line = |aperture_m: f64| {
        let collected = |field: &Field| field.clone().through_aperture(aperture_m).power();
        let mean = collected(&vacuum);
        Layer::line(
            &times_ms,
            fields.iter().map(|field| collected(field) / mean),
        )
        .label(text!("{} cm", short(100.0 * aperture_m)))
    };
    let caption = text!(
        "The intensity averaged over apertures of three diameters, at 1550 nm, below a layer at 10 km that moves at 10 m/s (Rytov variance {}). After fig. 3.8.",
        significant(path.rytov_variance(infrared()?), 2)
    );
    let panel = Panel::new(
        Axis::linear("Time (ms)"),
        Axis::linear(RELATIVE_INTENSITY).min(0.0),
    );
    Ok(Figure::new(name, caption).panel(panel.layers([0.5, 0.2, 0.05].map(line))))
}

pub(super) fn speckle(name: &str, seed: u64) -> Result<Figure> {
    let caption = "Scintillation at 1550 nm behind one and the same screen of *r*_{0} = 10 cm, at three distances. After fig. 3.19.";
    let mut figure = Figure::new(name, caption).wide().columns(3).share_y();
    let at_one_metre = one_layer(1.0, 0.1, 0.0)?.rytov_variance(infrared()?);
    for rytov_variance in [0.3, 1.0, 6.0] {
        let distance_m = f64::powf(rytov_variance / at_one_metre, 1.2);
        let simulation = simulate(
            &one_layer(distance_m, 0.1, 0.0)?,
            Light::PlaneWave,
            256,
            2.5 / 256.0,
        )?;
        let map = Picture::intensity(&simulation.realisation(seed, 0).field(0.0)?)
            .map(RELATIVE_INTENSITY);
        let title = text!(
            "*σ*^{2}_{R} = {}, {} km",
            short(rytov_variance),
            significant(distance_m / 1e3, 2)
        );
        figure = figure.panel(
            square_panel("m")
                .title(title)
                .layer(map.log().range(0.03, 10.0)),
        );
    }
    Ok(figure)
}

pub(super) fn branch_points(name: &str, seed: u64) -> Result<Figure> {
    let field = simulate(&one_layer(1e3, 0.05, 0.0)?, Light::PlaneWave, 144, 0.003)?
        .realisation(seed, 0)
        .field(0.0)?;
    let points = field.branch_points();
    let marks = [
        (true, "Positive branch point", 2),
        (false, "Negative branch point", 1),
    ]
    .map(|(positive, label, series)| {
        let along = |axis: usize| {
            points
                .iter()
                .filter(move |point| point.positive == positive)
                .map(move |point| point.position_m[axis])
        };
        Layer::points(along(0), along(1))
            .label(label)
            .series(series)
    });
    let caption = "The phase of a plane wave of 1550 nm, 1 km behind a screen of *r*_{0} = 5 cm. Its fringes end at branch points, where the intensity is zero. After fig. 3.26.";
    Ok(Figure::new(name, caption).panel(Picture::phase(&field).phase_panel().layers(marks)))
}

/// Plane waves through the weakest and the strongest profile measured in Barcelona, from 49°.
fn barcelona(seed: u64) -> Result<Vec<(Text, Field)>> {
    // Tables 6.3 and 6.2: the r0 of each layer, at zenith and 500 nm.
    let profiles: [(&str, &[f64]); 2] = [
        ("Weakest", &[0.17, 0.30, 0.38]),
        ("Strongest", &[0.04, 0.08, 0.20, 0.29]),
    ];
    let (airmass, green) = (
        AirmassModel::Secant.airmass(49.0)?.value(),
        Wavelength::from_nm(500.0)?,
    );
    let layer = |(height_m, &r0_m): (f64, &f64)| {
        SlantLayer::new(
            height_m * airmass,
            physics::Layer::from_r0(height_m, r0_m, green).cn2dh * airmass,
            [0.0; 2],
        )
    };
    let propagate = |(name, layer_r0_m): (&'static str, &[f64])| {
        let path = SlantPath::new(
            [0.0, 4e3, 12e3, 20e3]
                .into_iter()
                .zip(layer_r0_m)
                .map(layer)
                .collect(),
        );
        let title = text!(
            "{}: *σ*^{2}_{R} = {}",
            name,
            significant(path.rytov_variance(infrared()?), 2)
        );
        Ok((
            title,
            simulate(&path, Light::PlaneWave, 256, 0.008)?
                .realisation(seed, 0)
                .field(0.0)?,
        ))
    };
    profiles.into_iter().map(propagate).collect()
}

pub(super) fn barcelona_intensity(name: &str, seed: u64) -> Result<Figure> {
    let pictures: Vec<_> = barcelona(seed)?
        .into_iter()
        .map(|(title, field)| (title, Picture::intensity(&field)))
        .collect();
    let panels = pictures.into_iter().map(|(title, picture)| {
        square_panel("m")
            .title(title)
            .layer(picture.map(RELATIVE_INTENSITY).range(0.0, 4.0))
    });
    let caption = "A plane wave of 1550 nm from 49°, through the Barcelona profiles of tables 6.3 and 6.2. After fig. 6.9.";
    Ok(Figure::new(name, caption)
        .wide()
        .columns(2)
        .share_y()
        .panels(panels))
}

pub(super) fn barcelona_phase(name: &str, seed: u64) -> Result<Figure> {
    let panels = barcelona(seed)?
        .into_iter()
        .map(|(title, field)| Picture::phase(&field).phase_panel().title(title));
    let caption = "The wrapped phase of a plane wave of 1550 nm from 49°, through the Barcelona profiles of tables 6.3 and 6.2. After fig. 6.10.";
    Ok(Figure::new(name, caption)
        .wide()
        .columns(2)
        .share_y()
        .panels(panels))
}
