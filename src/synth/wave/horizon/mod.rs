//! The thesis's night on La Palma, simulated down to the horizon (docs/horizon.md).

pub(super) mod index;
pub(super) mod night;

use super::Camera;
use crate::error::Result;
use crate::physics::{Band, Layer, Profile, Wavelength, integrals};

/// Six of these span the 23.5 cm telescope of §4.2.
const SUBAPERTURE_M: f64 = 0.037;
const EXPOSURE_MS: f64 = 2.0;
const FULL_BAND_NM: [f64; 2] = [400.0, 1000.0];
const NARROWER_BAND_NM: [f64; 2] = [600.0, 800.0];
/// Where a zenith r0 of 5 cm gives the 0.9 cm that the thesis's theory ends on.
const LAST_ZENITH_DEG: f64 = 87.5;
const LAST_R0_M: f64 = 0.05;

/// Heights and ∫Cn² dh that give the scintillation index of 0.03 of §4.3.1. None lies at a fitted
/// height, as in a real atmosphere.
const ALOFT: [(f64, f64); 4] = [(1e3, 1e-13), (4.5e3, 2.5e-14), (11e3, 2e-14), (18e3, 6e-15)];
/// The heights and shares of the rest.
const SHALLOW_GROUND: [(f64, f64); 2] = [(0.0, 0.67), (200.0, 0.33)];

/// The wavelength at which the thesis states its results.
fn green() -> Result<Wavelength> {
    Ok(Wavelength::from_nm(500.0)?)
}

/// The atmosphere with a zenith r0 at 500 nm. Only the ground layer changes, as §4.3.1.2 finds.
fn atmosphere(r0_m: f64, ground: &[(f64, f64)]) -> Result<Profile> {
    let aloft: f64 = ALOFT.iter().map(|(_, cn2dh)| cn2dh).sum();
    let below = integrals::cn2dz_from_r0(r0_m, green()?) - aloft;
    let ground = ground
        .iter()
        .map(|&(height_m, share)| (height_m, share * below));
    let layers = ground
        .chain(ALOFT)
        .map(|(height_m, cn2dh)| Layer::new(height_m, cn2dh));
    Ok(Profile::new(layers.collect())?)
}

/// The thesis's exposure, over a band or at one colour.
fn camera(band_nm: Option<[f64; 2]>) -> Result<Camera> {
    Ok(Camera {
        band: band_nm
            .map(|[low, high]| Band::from_nm(low, high))
            .transpose()?,
        exposure_ms: Some(EXPOSURE_MS),
    })
}
