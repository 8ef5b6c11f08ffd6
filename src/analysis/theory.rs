//! The curves of the thesis's chapter 3, which need no data.

use crate::error::{OutOfRange, Result};
use crate::numeric::quadrature::even_edges;
use crate::physics::models::{HufnagelValley, Spectrum};
use crate::physics::{AirmassModel, Layer, Profile, Wavelength, strong_scintillation_index};

const POINTS: usize = 401;
const TOP_M: f64 = 20_000.0;

/// What thesis figures 3.3, 3.4, 3.5, 3.10 and 3.13 show.
pub(crate) struct Theory {
    pub spectra: Spectra,
    pub profiles: Profiles,
    pub slew: Slew,
    pub slant: Slant,
}

/// Φ(κ)/Cn².
pub(crate) struct Spectra {
    pub outer_scale_m: f64,
    pub inner_scale_m: f64,
    pub kappa_rad_m: Vec<f64>,
    pub kolmogorov: Vec<f64>,
    pub von_karman: Vec<f64>,
}

/// Hufnagel-Valley models, each with its Cn² at every height.
pub(crate) struct Profiles {
    pub height_km: Vec<f64>,
    pub night: (HufnagelValley, Vec<f64>),
    pub day: (HufnagelValley, Vec<f64>),
}

/// A layer at rest, as a telescope that tracks a satellite sees it.
pub(crate) struct Slew {
    pub rate_deg_s: f64,
    pub height_km: Vec<f64>,
    pub speed_m_s: Vec<f64>,
    /// The layer's r0 in centimetres, and its τ0 at every height.
    pub tau0_ms: Vec<(f64, Vec<f64>)>,
}

/// Airmass, and the scintillation of Hufnagel-Valley 5/7, against zenith angle. NaN is undefined.
pub(crate) struct Slant {
    pub wavelength: Wavelength,
    pub zenith_deg: Vec<f64>,
    pub secant: Vec<f64>,
    pub kasten_young: Vec<f64>,
    pub weak_index: Vec<f64>,
    pub strong_index: Vec<f64>,
}

impl Theory {
    /// `slew_deg_s` is the satellite's rate across the sky.
    pub(crate) fn new(wavelength: Wavelength, slew_deg_s: f64) -> Result<Self> {
        Ok(Self {
            spectra: spectra()?,
            profiles: profiles()?,
            slew: slew(wavelength, OutOfRange::positive("slew_deg_s", slew_deg_s)?)?,
            slant: slant(wavelength)?,
        })
    }
}

fn curve(x: &[f64], y: impl Fn(f64) -> f64) -> Vec<f64> {
    x.iter().map(|&x| y(x)).collect()
}

fn evenly(from: f64, to: f64) -> Vec<f64> {
    even_edges(from, to, POINTS - 1)
}

fn geometrically(from: f64, to: f64) -> Vec<f64> {
    curve(&evenly(from.log10(), to.log10()), |power| {
        10_f64.powf(power)
    })
}

fn spectra() -> Result<Spectra> {
    let (outer_scale_m, inner_scale_m) = (100.0, 1e-3);
    let von_karman = Spectrum::von_karman(outer_scale_m, inner_scale_m)?;
    let kappa_rad_m = geometrically(1e-3, 1e5);
    Ok(Spectra {
        outer_scale_m,
        inner_scale_m,
        kolmogorov: curve(&kappa_rad_m, |kappa| Spectrum::KOLMOGOROV.density(kappa)),
        von_karman: curve(&kappa_rad_m, |kappa| von_karman.density(kappa)),
        kappa_rad_m,
    })
}

fn profiles() -> Result<Profiles> {
    let height_km = geometrically(0.01, 30.0);
    let with_cn2 = |model: HufnagelValley| (model, curve(&height_km, |km| model.cn2(1000.0 * km)));
    Ok(Profiles {
        night: with_cn2(HufnagelValley::FIVE_SEVEN),
        day: with_cn2(HufnagelValley::new(1.7e-13, 21.0)?),
        height_km,
    })
}

fn slew(wavelength: Wavelength, rate_deg_s: f64) -> Result<Slew> {
    let height_km = evenly(0.05, TOP_M / 1000.0);
    let speed_m_s = curve(&height_km, |km| rate_deg_s.to_radians() * 1000.0 * km);
    let tau0_curve = |r0_cm: f64| {
        let tau0_ms = |(km, &speed_m_s): (&f64, &f64)| {
            let layer = Layer::from_r0(1000.0 * km, r0_cm / 100.0, wavelength);
            let profile = Profile::new(vec![layer.with_wind_speed_m_s(speed_m_s)])?;
            Ok(profile.tau0_ms(wavelength).unwrap_or(f64::NAN))
        };
        let values = height_km.iter().zip(&speed_m_s).map(tau0_ms);
        Ok((r0_cm, values.collect::<Result<_>>()?))
    };
    let tau0_ms = [5.0, 10.0, 20.0].into_iter().map(tau0_curve);
    Ok(Slew {
        rate_deg_s,
        tau0_ms: tau0_ms.collect::<Result<_>>()?,
        height_km,
        speed_m_s,
    })
}

fn slant(wavelength: Wavelength) -> Result<Slant> {
    let profile = HufnagelValley::FIVE_SEVEN.profile(TOP_M)?;
    let zenith_deg = evenly(0.0, 90.0);
    let airmasses = |model: AirmassModel| {
        curve(&zenith_deg, |angle| {
            model.airmass(angle).map_or(f64::NAN, |mass| mass.value())
        })
    };
    let weak_index = curve(&zenith_deg, |angle| {
        let airmass = AirmassModel::Secant.airmass(angle);
        airmass.map_or(f64::NAN, |airmass| {
            profile.along(airmass).rytov_variance(wavelength)
        })
    });
    Ok(Slant {
        wavelength,
        secant: airmasses(AirmassModel::Secant),
        kasten_young: airmasses(AirmassModel::KastenYoung),
        strong_index: curve(&weak_index, strong_scintillation_index),
        weak_index,
        zenith_deg,
    })
}
