//! What an instrument sees of a turbulent layer: its aperture, exposure and band, and dispersion.

mod filter;
mod saturation;
#[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
mod table;
#[cfg(test)]
mod tests;

use std::f64::consts::PI;

use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

pub(crate) use self::filter::{Frequency, smear_filter};
pub use self::saturation::saturated_scintillation_index;
#[cfg(feature = "pipeline")]
pub(crate) use self::table::{AirmassPlace, ResponseTable};
use super::models::{Bufton, Spectrum};
use super::{Band, Crossing, Layer, Profile, Ray};
use crate::error::OutOfRange;

/// The step of the frequency grids, in the logarithm. A fifth of it moves an index by under 0.2%.
const GRID_STEP: f64 = 0.1;
/// The grids end this many times above the Fresnel frequency, beyond which lies under 0.1% of a point's index.
const GRID_REACH: f64 = 60.0;

/// The scintillation that a square sub-aperture measures, in weak Kolmogorov turbulence.
///
/// A layer of strength J at the distance z, moving along x at v, adds
///
/// ```text
/// 8π J ∬ d²κ 0.033 κ^(−11/3) |Σ w k sin(zκ²/2k) exp(i κy d)|² sinc²(κx a/2) sinc²(κy a/2) sinc²(κx vT/2)
/// ```
///
/// for a side a and an exposure T. The sum is over the band's colours, of weight w and wavenumber
/// k, which dispersion takes through the layer at offsets d in the plane of elevation, y.
/// It holds for a Rytov variance below about 0.3; [`saturated_scintillation_index`] goes on from there.
///
/// ```
/// use rytov::physics::{Band, Layer, Profile, Ray, Response};
///
/// let shimm = Response::new(0.037, Band::from_nm(400.0, 1000.0)?)?.with_exposure_ms(2.0)?;
/// let jet = Profile::new(vec![Layer::new(10_000.0, 2e-14).with_wind_speed_m_s(20.0)])?;
/// let overhead = shimm.scintillation_index(&jet, &Ray::curved(0.0, 0.77)?);
/// let low = shimm.scintillation_index(&jet, &Ray::curved(75.0, 0.77)?);
/// assert!((4.5..5.0).contains(&(low / overhead))); // a point at one colour would see 12 times more
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Response {
    subaperture_m: f64,
    #[serde(rename = "band_nm")]
    band: Band,
    exposure_s: f64,
}

impl Response {
    /// A square with a side from 0 (a point) to 100 m, which sees a band or one
    /// [`Wavelength`](super::Wavelength) in an instant.
    pub fn new(subaperture_m: f64, band: impl Into<Band>) -> Result<Self, OutOfRange> {
        let valid = (0.0..=100.0).contains(&subaperture_m);
        OutOfRange::check(
            "subaperture_m",
            subaperture_m,
            valid,
            "from 0 to 100 metres",
        )?;
        Ok(Self {
            subaperture_m,
            band: band.into(),
            exposure_s: 0.0,
        })
    }

    /// With frames that each last from 0.01 to 1000 ms. The lower limit catches seconds.
    pub fn with_exposure_ms(self, exposure_ms: f64) -> Result<Self, OutOfRange> {
        Ok(Self {
            exposure_s: 1e-3 * Self::check_exposure_ms(exposure_ms)?,
            ..self
        })
    }

    pub(crate) fn check_exposure_ms(exposure_ms: f64) -> Result<f64, OutOfRange> {
        let valid = (0.01..=1000.0).contains(&exposure_ms);
        OutOfRange::check(
            "exposure_ms",
            exposure_ms,
            valid,
            "from 0.01 to 1000 milliseconds",
        )
    }

    /// The side of the square.
    pub fn subaperture_m(&self) -> f64 {
        self.subaperture_m
    }

    /// The colours that it takes in.
    pub fn band(&self) -> Band {
        self.band
    }

    /// The length of a frame; 0 is an instant.
    pub fn exposure_s(&self) -> f64 {
        self.exposure_s
    }

    /// The index that a layer of unit vertical ∫Cn² dh causes, in m^(−1/3). Its wind blows
    /// horizontally across the line of sight.
    pub fn layer_index(&self, crossing: Crossing, wind_m_s: f64) -> f64 {
        let drift_m = wind_m_s.abs() * self.exposure_s;
        self.spectrum_along_wind(crossing, drift_m).index(drift_m)
    }

    /// The variance of the collected light over its squared mean. A layer with no wind speed takes
    /// [Bufton's](Bufton::STANDARD), and directions are not used.
    pub fn scintillation_index(&self, profile: &Profile, ray: &Ray) -> f64 {
        let index = |layer: &Layer| {
            let wind_m_s = (layer.wind_speed_m_s)
                .unwrap_or_else(|| Bufton::STANDARD.speed_m_s(layer.height_m));
            layer.cn2dh * self.layer_index(ray.crossing(layer.height_m), wind_m_s)
        };
        profile.layers().iter().map(index).sum()
    }

    /// The integral over κy, which is the same for every wind.
    fn spectrum_along_wind(&self, crossing: Crossing, longest_drift_m: f64) -> WindSpectrum {
        let [blue, red] = self.band.ends();
        let fresnel_m = (crossing.distance_m / self.band.centre().wavenumber_rad_m()).sqrt();
        if fresnel_m < 1e-6 {
            return WindSpectrum::default();
        }
        let grid = |smear_m: f64| {
            let widest_m = fresnel_m.max(self.subaperture_m).max(smear_m);
            frequencies(0.5 / widest_m, GRID_REACH / fresnel_m)
        };
        let x = grid(longest_drift_m);
        let y = grid(crossing.offset_m(blue, red).abs());
        let through_aperture = |axis: &[Frequency]| -> Array1<f64> {
            let weight = |&at: &Frequency| at.spacing_rad_m * smear_filter(self.subaperture_m, at);
            axis.iter().map(weight).collect()
        };
        let turbulence = Array2::from_shape_fn((x.len(), y.len()), |(i, j)| {
            (x[i].kappa_rad_m.powi(2) + y[j].kappa_rad_m.powi(2)).powf(-11.0 / 6.0)
        });
        let across = (turbulence * self.flux_filter(crossing, &x, &y)).dot(&through_aperture(&y));
        // The grids cover one quadrant of four.
        let scale = 4.0 * 8.0 * PI * Spectrum::CONSTANT * crossing.secant;
        WindSpectrum {
            index: (across * through_aperture(&x) * scale).to_vec(),
            frequencies: x,
        }
    }
}

/// What each frequency along the wind adds to an instantaneous index.
#[derive(Default)]
struct WindSpectrum {
    frequencies: Vec<Frequency>,
    index: Vec<f64>,
}

impl WindSpectrum {
    /// The index when the layer moves by `drift_m` during a frame.
    fn index(&self, drift_m: f64) -> f64 {
        let terms = self.frequencies.iter().zip(&self.index);
        terms.fold(0.0, |sum, (&at, index)| {
            sum + index * smear_filter(drift_m, at)
        })
    }
}

/// Midpoints that are evenly spaced below `knee_rad_m`, and logarithmically above it.
fn frequencies(knee_rad_m: f64, top_rad_m: f64) -> Vec<Frequency> {
    let count = ((top_rad_m / knee_rad_m).asinh().min(40.0) / GRID_STEP).ceil() as usize;
    let node = |index: usize| {
        let place = (index as f64 + 0.5) * GRID_STEP;
        Frequency {
            kappa_rad_m: knee_rad_m * place.sinh(),
            spacing_rad_m: knee_rad_m * place.cosh() * GRID_STEP,
        }
    };
    (0..count).map(node).collect()
}
