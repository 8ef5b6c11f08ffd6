//! Power spectra of the refractive index.

use std::f64::consts::TAU;

use crate::error::OutOfRange;

/// The three-dimensional spectrum of refractive index for Cn² = 1 (eq. 3.2 and 3.3).
///
/// It is written in angular frequency κ, with ∭Φ d³κ the variance. The thesis writes it in
/// f = κ/2π, where it is (2π)³ times as large.
///
/// ```
/// use rytov::physics::models::Spectrum;
///
/// let von_karman = Spectrum::von_karman(100.0, 0.001)?;
/// let ratio = von_karman.density(10.0) / Spectrum::KOLMOGOROV.density(10.0);
/// assert!((ratio - 1.0).abs() < 1e-3); // they agree in the inertial range
/// # Ok::<(), rytov::OutOfRange>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spectrum {
    outer_rad_m: f64,
    inner_m_rad: f64,
}

impl Spectrum {
    /// Kolmogorov's Φ(κ) is this times Cn² κ^(−11/3).
    pub(crate) const CONSTANT: f64 = 0.033;

    /// An infinite outer scale and no inner scale.
    pub const KOLMOGOROV: Self = Self {
        outer_rad_m: 0.0,
        inner_m_rad: 0.0,
    };

    /// With an outer scale, which may be infinite, and a smaller inner scale, which may be zero.
    pub fn von_karman(outer_scale_m: f64, inner_scale_m: f64) -> Result<Self, OutOfRange> {
        if outer_scale_m != f64::INFINITY {
            OutOfRange::positive("outer_scale_m", outer_scale_m)?;
        }
        let valid = (0.0..outer_scale_m).contains(&inner_scale_m);
        OutOfRange::check(
            "inner_scale_m",
            inner_scale_m,
            valid,
            "from 0 to below the outer scale",
        )?;
        Ok(Self {
            outer_rad_m: TAU / outer_scale_m,
            inner_m_rad: inner_scale_m / 5.92,
        })
    }

    /// Φ(κ) = 0.033 exp(−κ²/κₘ²) (κ² + κ₀²)^(−11/6) in m^(11/3), with κₘ = 5.92/l₀ and κ₀ = 2π/L₀.
    pub fn density(self, kappa_rad_m: f64) -> f64 {
        let squared = kappa_rad_m.powi(2) + self.outer_rad_m.powi(2);
        Self::CONSTANT
            * (-(kappa_rad_m * self.inner_m_rad).powi(2) - 11.0 / 6.0 * squared.ln()).exp()
    }

    /// The same against spatial frequency in cycles per metre, as in figure 3.3.
    pub fn density_per_cycle(self, frequency_per_m: f64) -> f64 {
        TAU.powi(3) * self.density(TAU * frequency_per_m)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn both_forms_match_the_thesis() {
        // Eq. 3.2 and 3.3, the latter with 5.92 for its 5.91.
        let scale = 0.033 * TAU.powf(-2.0 / 3.0);
        let von_karman = Spectrum::von_karman(100.0, 0.001).unwrap();
        for f in [1e-3_f64, 1.0, 900.0] {
            assert_close(
                Spectrum::KOLMOGOROV.density_per_cycle(f),
                scale * f.powf(-11.0 / 3.0),
                1e-12,
            );
            let roll_off = (-(TAU * 0.001 * f / 5.92).powi(2)).exp();
            let expected = scale * (f * f + 1e-4).powf(-11.0 / 6.0) * roll_off;
            assert_close(von_karman.density_per_cycle(f), expected, 1e-12);
        }
        assert!(Spectrum::von_karman(1.0, 2.0).is_err());
    }
}
