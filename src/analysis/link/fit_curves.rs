//! How the Hufnagel-Valley model and its measurements depend on A and w (fig. 5.3, 5.4, 5.6).

use serde::{Deserialize, Serialize};

use crate::campaign::link::ProfileFit;
use crate::error::Result;
use crate::optics::link::{Model, Simulator, SlantPath, Terminal};
use crate::physics::models::{Aperture, ApertureAveraging, HufnagelValley, HufnagelValleyFit};
use crate::physics::{Airmass, AirmassModel, Wavelength};

/// Weak, moderate and strong values, as in fig. 5.3.
const GROUND_CN2: [f64; 3] = [1.7e-14, 5e-14, 1.7e-13];
const WIND_M_S: [f64; 3] = [10.0, 21.0, 30.0];

/// One curve over `x` for each value of a parameter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Curves {
    pub x: Vec<f64>,
    pub curves: Vec<(f64, Vec<f64>)>,
}

/// All are at zenith and the instrument's wavelength.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FitCurves {
    /// Cn² against height in metres, for each A and then for each w.
    pub cn2_by_ground: Curves,
    pub cn2_by_wind: Curves,
    /// r0 in metres against A, for each w.
    pub r0_m: Curves,
    /// The scintillation index against w, for each A.
    pub scintillation_index: Curves,
    /// Against the same w for the weakest A: by the exact filter, by eq. 3.27, and by the link model.
    pub exact_index: Vec<f64>,
    pub approximate_index: Vec<f64>,
    pub link_index: Vec<f64>,
}

impl Curves {
    fn new(
        x: &[f64],
        parameters: [f64; 3],
        value: impl Fn(f64, f64) -> Result<f64>,
    ) -> Result<Self> {
        let curve = |parameter| {
            Ok((
                parameter,
                x.iter()
                    .map(|&x| value(parameter, x))
                    .collect::<Result<_>>()?,
            ))
        };
        Ok(Self {
            x: x.to_vec(),
            curves: parameters.into_iter().map(curve).collect::<Result<_>>()?,
        })
    }
}

impl FitCurves {
    pub(super) fn new(fit: &ProfileFit, wavelength: Wavelength) -> Result<Self> {
        let through = |aperture: Aperture| -> Result<_> {
            Ok(HufnagelValleyFit::new(
                &ApertureAveraging::new(aperture)?,
                wavelength,
                Airmass::ZENITH,
                fit.top_m,
            )?)
        };
        let (used, exact) = (through(fit.aperture())?, through(fit.exact_aperture())?);
        let approximate = through(Aperture::ApproximateCircle {
            diameter_m: fit.diameter_m(),
        })?;
        let heights_m: Vec<f64> = (0..=150)
            .map(|step| 10.0 * (fit.top_m / 10.0).powf(f64::from(step) / 150.0))
            .collect();
        let grounds: Vec<f64> = (0..=60)
            .map(|step| 1e-15 * 10f64.powf(f64::from(step) / 24.0))
            .collect();
        let winds_m_s: Vec<f64> = (0..=20).map(|step| 2.0 * f64::from(step)).collect();
        let model = HufnagelValley::new;
        let models = winds_m_s
            .iter()
            .map(|&wind| model(GROUND_CN2[0], wind))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            cn2_by_ground: Curves::new(&heights_m, GROUND_CN2, |ground, h| {
                Ok(model(ground, WIND_M_S[1])?.cn2(h))
            })?,
            cn2_by_wind: Curves::new(&heights_m, WIND_M_S, |wind, h| {
                Ok(model(GROUND_CN2[0], wind)?.cn2(h))
            })?,
            r0_m: Curves::new(&grounds, WIND_M_S, |wind, ground| {
                Ok(used.r0_m(model(ground, wind)?))
            })?,
            scintillation_index: Curves::new(&winds_m_s, GROUND_CN2, |ground, wind| {
                Ok(used.scintillation_index(model(ground, wind)?))
            })?,
            exact_index: models
                .iter()
                .map(|&model| exact.scintillation_index(model))
                .collect(),
            approximate_index: models
                .iter()
                .map(|&model| approximate.scintillation_index(model))
                .collect(),
            link_index: link_indices(fit, wavelength, &models)?,
        })
    }
}

/// The index of the link model's log-normal power, through the equivalent layers of each model.
fn link_indices(
    fit: &ProfileFit,
    wavelength: Wavelength,
    models: &[HufnagelValley],
) -> Result<Vec<f64>> {
    let mut evenly_lit = Terminal::new(wavelength, fit.diameter_m());
    evenly_lit.mode_radius_m = Some(100.0 * fit.diameter_m().min(10.0));
    let simulator = Simulator::new(evenly_lit, Model::Geometric)?.with_pupil_points(8)?;
    let index = |model: &HufnagelValley| {
        let profile = model.equivalent_layers(fit.layers, fit.top_m, fit.height_rule)?;
        let path = SlantPath::from_profile(&profile, AirmassModel::Secant, 0.0, 0.0)?;
        let budget = simulator.channel(&path)?.error_budget();
        Ok((4.0 * budget.log_amplitude_variance).exp_m1())
    };
    models.iter().map(index).collect()
}
