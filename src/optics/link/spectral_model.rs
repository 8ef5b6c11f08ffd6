//! The terminal and the layers, as the spectral integrals read them.

use std::f64::consts::{PI, TAU};

use pulp::Simd;

use super::Terminal;
use crate::numeric::lanes::Lanes;
use crate::physics::models::Spectrum;

/// What the tables are made for.
pub(super) struct SpectralModel {
    pub terminal: Terminal,
    pub diffractive: bool,
    pub mask: Mask,
    pub spectrum: Spectrum,
}

/// What the corrector takes out of the spectrum.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mask {
    Nothing,
    /// Piston, tip and tilt of a full disc, within the band.
    Tilt,
    /// Nothing: a least-squares plane is taken from each screen instead.
    Plane,
    /// The whole band.
    Band,
}

/// A layer as the vector kernels read it.
pub(super) struct UnitLayer {
    /// Its share of the path's strength.
    pub share: f32,
    /// z/k.
    pub fresnel_m2: f32,
    /// Half of how far it moves during an exposure.
    pub half_smear_m: [f32; 2],
    /// Offset between the turbulence that is sensed and that which is corrected.
    pub shift_m: [f32; 2],
    /// The same without the point-ahead.
    pub lag_shift_m: [f32; 2],
}

impl UnitLayer {
    /// sin²(zκ²/2k): the share of a Fourier component that has become amplitude.
    #[inline(always)]
    pub fn amplitude_share<S: Simd>(
        &self,
        kappa_squared: Lanes<S>,
        coarseness: Lanes<S>,
    ) -> Lanes<S> {
        (kappa_squared * self.fresnel_m2).faded_haversine((coarseness * self.fresnel_m2).squared())
    }
}

impl SpectralModel {
    /// S(κ): the phase spectrum of unit ∫Cn² dz.
    pub fn phase_spectrum(&self, kappa: f64) -> f64 {
        TAU * self.terminal.wavelength.wavenumber_rad_m().powi(2) * self.spectrum.density(kappa)
    }

    /// The highest frequency that is corrected along either axis.
    pub fn band_edge(&self) -> Option<f64> {
        (self.mask != Mask::Nothing).then(|| PI / self.terminal.pitch_m)
    }
}
