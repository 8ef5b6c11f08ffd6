//! The formulae of a path and of a profile.

use numpy::ndarray::ArrayView1;
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use rayon::prelude::*;
use rytov::OutOfRange;
use rytov::physics::models::HufnagelValley;
use rytov::physics::{
    self, AirmassModel, Band, Layer, Profile, Quantity, Ray, Response, Wavelength,
};

use crate::elementwise::{Input, Output, elementwise, not_negative};
use crate::error::{Error, OrRaise, choice};

#[pyfunction]
pub(crate) fn airmass<'py>(zenith_deg: Input<'py>, model: &str) -> PyResult<Output<'py>> {
    let model: AirmassModel = choice("airmass_model", model)?;
    elementwise(zenith_deg.py(), [&zenith_deg], |[zenith_deg]| {
        Ok(model.airmass(zenith_deg)?.value())
    })
}

#[pyfunction]
pub(crate) fn seeing_arcsec_from_r0<'py>(
    r0_m: Input<'py>,
    nm: Input<'py>,
) -> PyResult<Output<'py>> {
    elementwise(r0_m.py(), [&r0_m, &nm], |[r0_m, nm]| {
        Ok(physics::seeing_arcsec_from_r0(
            not_negative("r0_m", r0_m)?,
            Wavelength::from_nm(nm)?,
        ))
    })
}

#[pyfunction]
pub(crate) fn r0_m_from_seeing<'py>(seeing: Input<'py>, nm: Input<'py>) -> PyResult<Output<'py>> {
    elementwise(seeing.py(), [&seeing, &nm], |[seeing, nm]| {
        Ok(physics::r0_m_from_seeing(
            not_negative("seeing_arcsec", seeing)?,
            Wavelength::from_nm(nm)?,
        ))
    })
}

#[pyfunction]
pub(crate) fn strong_scintillation_index(rytov_variance: Input<'_>) -> PyResult<Output<'_>> {
    elementwise(rytov_variance.py(), [&rytov_variance], |[variance]| {
        Ok(physics::strong_scintillation_index(not_negative(
            "rytov_variance",
            variance,
        )?))
    })
}

/// Each row of the three matrices is one profile.
#[pyfunction]
pub(crate) fn profile_parameters<'py>(
    height_m: PyReadonlyArray2<'py, f64>,
    cn2dh: PyReadonlyArray2<'py, f64>,
    wind_speed_m_s: PyReadonlyArray2<'py, f64>,
    wavelength_nm: Input<'py>,
) -> PyResult<Vec<(&'static str, Output<'py>)>> {
    let py = cn2dh.py();
    let (heights_m, strengths) = (height_m.as_array(), cn2dh.as_array());
    let (winds_m_s, wavelengths_nm) = (wind_speed_m_s.as_array(), wavelength_nm.as_array());
    let parameters = |row: usize| {
        let wavelength = Wavelength::from_nm(wavelengths_nm[row])?;
        let profile = profile(heights_m.row(row), strengths.row(row), winds_m_s.row(row))?;
        let value = |&quantity| profile.as_ref()?.quantity(quantity, wavelength);
        let values = PROFILE_QUANTITIES.each_ref().map(value);
        Ok::<_, OutOfRange>(values.map(|value| value.unwrap_or(f64::NAN)))
    };
    let rows = py.detach(|| {
        let rows = (0..strengths.nrows()).into_par_iter();
        rows.map(parameters).collect::<Result<Vec<_>, _>>()
    });
    let rows = rows.or_raise()?;
    let column = |(index, quantity): (usize, &Quantity)| {
        let values = rows.iter().map(|row| row[index]);
        (quantity.name(), PyArray1::from_iter(py, values))
    };
    Ok(PROFILE_QUANTITIES.iter().enumerate().map(column).collect())
}

const PROFILE_QUANTITIES: [Quantity; 5] = [
    Quantity::R0,
    Quantity::Seeing,
    Quantity::RytovVariance,
    Quantity::Theta0,
    Quantity::Tau0,
];

/// `None` if a layer is missing: the sum of the rest would be silently too low.
fn profile(
    heights_m: ArrayView1<f64>,
    strengths: ArrayView1<f64>,
    winds_m_s: ArrayView1<f64>,
) -> Result<Option<Profile>, OutOfRange> {
    if heights_m.iter().chain(strengths).any(|x| x.is_nan()) {
        return Ok(None);
    }
    let layer = |index: usize| {
        let mut layer = Layer::new(heights_m[index], strengths[index]);
        layer.wind_speed_m_s = Some(winds_m_s[index]).filter(|speed| !speed.is_nan());
        layer
    };
    Profile::new((0..strengths.len()).map(layer).collect()).map(Some)
}

#[pyfunction]
pub(crate) fn hufnagel_valley(
    height_m: Input<'_>,
    ground_cn2: f64,
    wind_m_s: f64,
) -> PyResult<Output<'_>> {
    let model = HufnagelValley::new(ground_cn2, wind_m_s).or_raise()?;
    elementwise(height_m.py(), [&height_m], |[height_m]| {
        Ok(model.cn2(not_negative("height_m", height_m)?))
    })
}

/// The instrument is the side of its sub-aperture, one wavelength or two, and its exposure.
#[pyfunction]
pub(crate) fn instrument_index<'py>(
    zenith_deg: Input<'py>,
    layers: [Input<'py>; 3],
    instrument: (f64, Vec<f64>, Option<f64>),
    altitude_m: f64,
) -> PyResult<Output<'py>> {
    let (subaperture_m, band_nm, exposure_ms) = instrument;
    let band = match band_nm[..] {
        [nm] => Wavelength::from_nm(nm).map(Band::from),
        [low_nm, high_nm] => Band::from_nm(low_nm, high_nm),
        _ => return Err(Error::new_err("band_nm must be one wavelength or two")),
    };
    let mut response = Response::new(subaperture_m, band.or_raise()?).or_raise()?;
    if let Some(exposure_ms) = exposure_ms {
        response = response.with_exposure_ms(exposure_ms).or_raise()?;
    }
    let profile = whole_profile(&layers)?;
    elementwise(zenith_deg.py(), [&zenith_deg], |[zenith_deg]| {
        let ray = Ray::curved(zenith_deg, physics::relative_air_density(altitude_m))?;
        Ok(response.scintillation_index(&profile, &ray))
    })
}

/// From heights, strengths and winds of one length.
pub(crate) fn whole_profile(layers: &[Input; 3]) -> PyResult<Profile> {
    let [heights_m, strengths, winds_m_s] = layers.each_ref().map(|values| values.as_array());
    let profile = profile(heights_m, strengths, winds_m_s).or_raise()?;
    profile.ok_or_else(|| Error::new_err("a layer's height or strength is NaN"))
}
