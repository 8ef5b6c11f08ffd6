//! The thesis's simulations of propagation, all at 1550 nm.

use rayon::prelude::*;

use super::image::Image;
use crate::error::Result;
use crate::optics::link::{SlantLayer, SlantPath};
use crate::optics::propagation::{BranchPoint, Grid, Light, Simulation, WaveField};
use crate::physics::{ARCSEC_PER_RAD, AirmassModel, Layer, Profile, Wavelength};

const SATELLITE_RANGE_M: f64 = 2e6;
const BEAM: Light = Light::GaussianBeam { waist_m: 0.1 };
const LONG_EXPOSURE_FIELDS: u64 = 300;

/// What one simulation gives.
pub(crate) enum Scene {
    ApertureAveraging(ApertureAveraging),
    /// For each D/r0, the focus in units of λ/D.
    PointSpread(Vec<(f64, Image)>),
    BeamDivergence(Vec<DivergingBeam>),
    /// The beam at the satellite, at each time in milliseconds.
    BeamWander(Vec<(f64, Image)>),
    /// The mean beam at the satellite, for each r0 in metres.
    BeamLongExposure(Vec<(f64, Image)>),
    AngleOfArrival(Vec<Exposures>),
    Speckle(Vec<Speckle>),
    /// The phase, and its branch points.
    BranchPoints(Image, Vec<BranchPoint>),
    BarcelonaIntensity(Vec<ProfileImage>),
    BarcelonaPhase(Vec<ProfileImage>),
}

pub(crate) struct ApertureAveraging {
    pub rytov_variance: f64,
    pub times_ms: Vec<f64>,
    /// Each diameter in metres, and the power in it over that in a vacuum.
    pub apertures: Vec<(f64, Vec<f64>)>,
}

pub(crate) struct DivergingBeam {
    pub waist_m: f64,
    pub launched: Image,
    pub arrived_radius_m: f64,
    pub arrived: Image,
}

/// A telescope's focus, in arcseconds.
pub(crate) struct Exposures {
    pub r0_m: f64,
    pub short: Image,
    pub long: Image,
}

pub(crate) struct Speckle {
    pub rytov_variance: f64,
    pub distance_m: f64,
    pub intensity: Image,
}

/// A plane wave below one named profile.
pub(crate) struct ProfileImage {
    pub profile: &'static str,
    pub rytov_variance: f64,
    pub image: Image,
}

/// Simulates a scene from a seed.
type Simulate = fn(u64) -> Result<Scene>;

/// The scenes by name, in the thesis's order.
pub(crate) const SCENES: [(&str, Simulate); 10] = [
    ("aperture-averaging", aperture_averaging),
    ("point-spread", point_spread),
    ("beam-divergence", |_| beam_divergence()),
    ("beam-wander", beam_wander),
    ("beam-long-exposure", beam_long_exposure),
    ("angle-of-arrival", angle_of_arrival),
    ("speckle", speckle),
    ("branch-points", branch_points),
    ("barcelona-intensity", |seed| {
        barcelona(seed, Image::intensity).map(Scene::BarcelonaIntensity)
    }),
    ("barcelona-phase", |seed| {
        barcelona(seed, Image::phase).map(Scene::BarcelonaPhase)
    }),
];

fn infrared() -> Result<Wavelength> {
    Ok(Wavelength::from_nm(1550.0)?)
}

/// One layer whose r0 is `r0_m`, with the wind along x.
fn one_layer(distance_m: f64, r0_m: f64, wind_m_s: f64) -> Result<SlantPath> {
    let cn2dz = Layer::from_r0(0.0, r0_m, infrared()?).cn2dh;
    let layer = SlantLayer::new(distance_m, cn2dz, [wind_m_s, 0.0]);
    Ok(SlantPath::new(vec![layer]))
}

fn simulate(path: &SlantPath, light: Light, points: usize, pixel_m: f64) -> Result<Simulation> {
    Simulation::new(path, infrared()?, light, Grid::new(points, pixel_m)?.into())
}

/// One plane wave at the ground.
fn starlight(path: &SlantPath, points: usize, pixel_m: f64, seed: u64) -> Result<WaveField> {
    simulate(path, Light::PlaneWave, points, pixel_m)?
        .realisation(seed, 0)
        .field(0.0)
}

/// One result for each of a scene's cases.
fn each<C, T>(cases: impl IntoIterator<Item = C>, run: impl Fn(C) -> Result<T>) -> Result<Vec<T>> {
    cases.into_iter().map(run).collect()
}

fn aperture_averaging(seed: u64) -> Result<Scene> {
    let path = one_layer(10e3, 0.3, 10.0)?;
    let simulation = simulate(&path, Light::PlaneWave, 128, 0.0125)?;
    let realisation = simulation.realisation(seed, 0);
    let vacuum = WaveField::plane_wave(simulation.grid(), infrared()?);
    let times_ms: Vec<f64> = (0..=150).map(f64::from).collect();
    let fields = times_ms
        .par_iter()
        .map(|time_ms| realisation.field(time_ms / 1e3))
        .collect::<Result<Vec<_>>>()?;
    let series = |aperture_m: f64| {
        let collected = |field: &WaveField| field.clone().through_aperture(aperture_m).power();
        let mean = collected(&vacuum);
        (
            aperture_m,
            fields.iter().map(|field| collected(field) / mean).collect(),
        )
    };
    Ok(Scene::ApertureAveraging(ApertureAveraging {
        rytov_variance: path.rytov_variance(infrared()?),
        apertures: [0.5, 0.2, 0.05].map(series).into(),
        times_ms,
    }))
}

fn point_spread(seed: u64) -> Result<Scene> {
    const R0_M: f64 = 0.1;
    let cases = [(0.1, 32.0, 96), (1.0, 32.0, 96), (10.0, 64.0, 192)];
    let images = each(cases, |(d_over_r0, pupil_px, shown_px)| {
        let aperture_m = R0_M * d_over_r0;
        let focus = starlight(
            &one_layer(0.0, R0_M, 0.0)?,
            384,
            aperture_m / pupil_px,
            seed,
        )?
        .through_aperture(aperture_m)
        .focus(1.0)?;
        let image = Image::intensity(&focus).middle(shown_px);
        Ok((d_over_r0, image.in_units_of(infrared()?.m() / aperture_m)))
    });
    images.map(Scene::PointSpread)
}

fn beam_divergence() -> Result<Scene> {
    let beams = each([0.02, 0.1, 0.2], |waist_m| {
        let beam = |points, pixel_m| {
            WaveField::gaussian_beam(Grid::new(points, pixel_m)?, infrared()?, waist_m)
        };
        let far = beam(256, waist_m / 3.0)?.fresnel_step(SATELLITE_RANGE_M)?;
        Ok(DivergingBeam {
            waist_m,
            launched: Image::intensity(&beam(128, 0.005)?),
            arrived_radius_m: far.beam_radius_m(),
            arrived: Image::intensity(&far).middle(96),
        })
    });
    beams.map(Scene::BeamDivergence)
}

fn beam_wander(seed: u64) -> Result<Scene> {
    let simulation = simulate(&one_layer(0.0, 0.1, 5.0)?, BEAM, 256, 0.0125)?;
    let realisation = simulation.realisation(seed, 0);
    let images = each([0.0, 20.0, 40.0], |time_ms| {
        let far = realisation
            .field(time_ms / 1e3)?
            .fresnel_step(SATELLITE_RANGE_M)?;
        Ok((time_ms, Image::intensity(&far).middle(144)))
    });
    images.map(Scene::BeamWander)
}

fn beam_long_exposure(seed: u64) -> Result<Scene> {
    let images = each([0.2, 0.1, 0.07], |r0_m| {
        let simulation = simulate(&one_layer(0.0, r0_m, 0.0)?, BEAM, 96, 0.0175)?;
        let far = |index| {
            simulation
                .realisation(seed, index)
                .field(0.0)?
                .fresnel_step(SATELLITE_RANGE_M)
        };
        Ok((
            r0_m,
            Image::long_exposure(LONG_EXPOSURE_FIELDS, far)?.middle(76),
        ))
    });
    images.map(Scene::BeamLongExposure)
}

fn angle_of_arrival(seed: u64) -> Result<Scene> {
    const APERTURE_M: f64 = 0.2;
    let exposures = each([0.2, 0.1, 0.05], |r0_m| {
        let path = one_layer(0.0, r0_m, 0.0)?;
        let simulation = simulate(&path, Light::PlaneWave, 96, APERTURE_M / 16.0)?;
        let focus = |index| {
            simulation
                .realisation(seed, index)
                .field(0.0)?
                .through_aperture(APERTURE_M)
                .focus(1.0)
        };
        let on_sky = |image: Image| image.middle(64).in_units_of(1.0 / ARCSEC_PER_RAD);
        Ok(Exposures {
            r0_m,
            short: on_sky(Image::intensity(&focus(0)?)),
            long: on_sky(Image::long_exposure(LONG_EXPOSURE_FIELDS, focus)?),
        })
    });
    exposures.map(Scene::AngleOfArrival)
}

fn speckle(seed: u64) -> Result<Scene> {
    let at_one_metre = one_layer(1.0, 0.1, 0.0)?.rytov_variance(infrared()?);
    let patterns = each([0.3, 1.0, 6.0], |rytov_variance| {
        let distance_m = f64::powf(rytov_variance / at_one_metre, 1.2);
        let field = starlight(&one_layer(distance_m, 0.1, 0.0)?, 256, 2.5 / 256.0, seed)?;
        Ok(Speckle {
            rytov_variance,
            distance_m,
            intensity: Image::intensity(&field),
        })
    });
    patterns.map(Scene::Speckle)
}

fn branch_points(seed: u64) -> Result<Scene> {
    let field = starlight(&one_layer(1e3, 0.05, 0.0)?, 144, 0.003, seed)?;
    Ok(Scene::BranchPoints(
        Image::phase(&field),
        field.branch_points(),
    ))
}

/// Plane waves through the weakest and the strongest profile measured in Barcelona, from 49°.
fn barcelona(seed: u64, image: fn(&WaveField) -> Image) -> Result<Vec<ProfileImage>> {
    // Tables 6.3 and 6.2: the r0 of each layer, at zenith and 500 nm.
    let profiles: [(&str, &[f64]); 2] = [
        ("Weakest", &[0.17, 0.30, 0.38]),
        ("Strongest", &[0.04, 0.08, 0.20, 0.29]),
    ];
    let green = Wavelength::from_nm(500.0)?;
    each(profiles, |(profile, layer_r0_m)| {
        let layers = [0.0, 4e3, 12e3, 20e3]
            .into_iter()
            .zip(layer_r0_m)
            .map(|(height_m, &r0_m)| Layer::from_r0(height_m, r0_m, green));
        let path = SlantPath::from_profile(
            &Profile::new(layers.collect())?,
            AirmassModel::Secant,
            49.0,
            0.0,
        )?;
        Ok(ProfileImage {
            profile,
            rytov_variance: path.rytov_variance(infrared()?),
            image: image(&starlight(&path, 256, 0.008, seed)?),
        })
    })
}
