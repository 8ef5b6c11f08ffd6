//! From sums over the layers of a path to r0 and its kin, for a plane wave in Kolmogorov turbulence.
//!
//! J is a layer's ∫Cn² dz along the path, in m^(1/3), and z its distance.

use super::Wavelength;

/// r0^(−5/3) = 0.423 k² ΣJ, in m^(−5/3). Unlike r0, it adds up over layers.
pub(crate) fn inverse_r0_five_thirds(cn2dz: f64, wavelength: Wavelength) -> f64 {
    0.423 * wavelength.wavenumber_rad_m().powi(2) * cn2dz
}

/// The Fried parameter of ΣJ; infinite in a vacuum.
pub(crate) fn r0_m(cn2dz: f64, wavelength: Wavelength) -> f64 {
    inverse_r0_five_thirds(cn2dz, wavelength).powf(-0.6)
}

/// The ΣJ that has this Fried parameter.
pub(crate) fn cn2dz_from_r0(r0_m: f64, wavelength: Wavelength) -> f64 {
    r0_m.powf(-5.0 / 3.0) / inverse_r0_five_thirds(1.0, wavelength)
}

/// θ0 in radians from ΣJ z^(5/3), or τ0 in seconds from ΣJ v^(5/3).
pub(crate) fn coherence(moment: f64, wavelength: Wavelength) -> f64 {
    (2.914 * wavelength.wavenumber_rad_m().powi(2) * moment).powf(-0.6)
}

/// The Rytov variance from ΣJ z^(5/6) (eq. 3.15).
pub(crate) fn rytov_variance(moment: f64, wavelength: Wavelength) -> f64 {
    2.25 * wavelength.wavenumber_rad_m().powf(7.0 / 6.0) * moment
}
