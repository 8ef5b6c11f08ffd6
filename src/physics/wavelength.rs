//! The wavelength of light, as a type, so that no formula has a silent default or unit.

use serde::{Deserialize, Serialize};

use crate::error::OutOfRange;

/// An optical wavelength. It is serialised as nanometres.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub struct Wavelength {
    nm: f64,
}

impl Wavelength {
    /// From nanometres, between 100 nm and 100 µm. The limits catch metres and micrometres.
    pub fn from_nm(nm: f64) -> Result<Self, OutOfRange> {
        let valid = (100.0..=100_000.0).contains(&nm);
        let nm = OutOfRange::check("wavelength_nm", nm, valid, "from 100 to 100000 nanometres")?;
        Ok(Self { nm })
    }

    /// In nanometres.
    pub fn nm(self) -> f64 {
        self.nm
    }

    /// In metres.
    pub fn m(self) -> f64 {
        self.nm * 1e-9
    }

    /// k = 2π/λ, in radians per metre.
    pub fn wavenumber_rad_m(self) -> f64 {
        std::f64::consts::TAU / self.m()
    }
}

impl TryFrom<f64> for Wavelength {
    type Error = OutOfRange;

    fn try_from(nm: f64) -> Result<Self, OutOfRange> {
        Self::from_nm(nm)
    }
}

impl From<Wavelength> for f64 {
    fn from(wavelength: Wavelength) -> f64 {
        wavelength.nm
    }
}
