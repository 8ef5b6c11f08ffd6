//! Wave optics through a vertical profile.

use numpy::ndarray::Array3;
use numpy::{Complex32, IntoPyArray, PyArray3, PyReadonlyArray1};
use pyo3::prelude::*;
use rytov::optics::link::SlantPath;
use rytov::optics::propagation::{GridRequest, Light, Simulation};
use rytov::physics::Wavelength;

use crate::error::{Error, OrRaise, choice};
use crate::formulae::whole_profile;

/// More than a workstation holds is a mistake in the arguments.
const MOST_VALUES: usize = 1 << 30;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Settings {
    wavelength_nm: f64,
    zenith_deg: f64,
    airmass_model: String,
    outer_scale_m: Option<f64>,
    waist_m: Option<f64>,
    points: Option<usize>,
    pixel_m: Option<f64>,
    realisations: usize,
    seed: u64,
}

/// The field of each realisation, the side of a pixel in metres, and the path's Rytov variance.
#[pyfunction]
pub(crate) fn propagate<'py>(
    py: Python<'py>,
    layers: [PyReadonlyArray1<'py, f64>; 3],
    settings: Settings,
) -> PyResult<(Bound<'py, PyArray3<Complex32>>, f64, f64)> {
    let profile = whole_profile(&layers)?;
    let model = choice("airmass_model", &settings.airmass_model)?;
    let mut path = SlantPath::from_profile(&profile, model, settings.zenith_deg, 0.0).or_raise()?;
    path.outer_scale_m = settings.outer_scale_m;
    let wavelength = Wavelength::from_nm(settings.wavelength_nm).or_raise()?;
    let light = match settings.waist_m {
        Some(waist_m) => Light::GaussianBeam { waist_m },
        None => Light::PlaneWave,
    };
    let mut request = GridRequest::default();
    request.points = settings.points;
    request.pixel_m = settings.pixel_m;
    let simulation = py.detach(|| Simulation::new(&path, wavelength, light, request));
    let simulation = simulation.or_raise()?;

    let grid = simulation.grid();
    let (count, points) = (settings.realisations, grid.points());
    if count.saturating_mul(points * points) > MOST_VALUES {
        return Err(Error::new_err((
            format!("{count} fields of {points}² points would take over 8 GB"),
            "ask for fewer realisations at a time, each batch with a seed of its own",
        )));
    }
    let mut fields = Array3::zeros((count, points, points));
    for (index, mut slot) in (0..).zip(fields.outer_iter_mut()) {
        let field = py.detach(|| simulation.realisation(settings.seed, index).field(0.0));
        slot.assign(&field.or_raise()?.array());
        py.check_signals()?;
    }
    let rytov_variance = path.rytov_variance(wavelength);
    Ok((fields.into_pyarray(py), grid.pixel_m(), rytov_variance))
}
