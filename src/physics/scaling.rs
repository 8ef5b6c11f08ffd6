//! How each quantity scales with wavelength and airmass.

use super::{ARCSEC_PER_RAD, Airmass, Quantity, Wavelength};

/// The conditions under which a value holds: a wavelength and a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sight {
    wavelength: Wavelength,
    airmass: Airmass,
}

impl Sight {
    /// Straight up.
    pub fn zenith(wavelength: Wavelength) -> Self {
        Self::slant(wavelength, Airmass::ZENITH)
    }

    /// Along a line of sight.
    pub fn slant(wavelength: Wavelength, airmass: Airmass) -> Self {
        Self {
            wavelength,
            airmass,
        }
    }
}

impl Quantity {
    /// The power of the wavelength to which the quantity is proportional; 0 if it has none.
    pub fn wavelength_exponent(self) -> f64 {
        self.definition().scaling.map_or(0.0, |law| law.wavelength)
    }

    /// The power of the airmass to which the quantity is proportional (eq. 3.16 and 3.19); 0 if
    /// it has none.
    ///
    /// For the scintillation index this is the law of weak fluctuations at a point aperture.
    pub fn airmass_exponent(self) -> f64 {
        self.definition().scaling.map_or(0.0, |law| law.airmass)
    }

    /// Converts a value, or its error, from one wavelength and path to another.
    ///
    /// The laws are those of Kolmogorov turbulence in weak fluctuations. The [crate] page has an
    /// example.
    pub fn rescale(self, value: f64, from: Sight, to: Sight) -> f64 {
        value
            * (to.wavelength.nm() / from.wavelength.nm()).powf(self.wavelength_exponent())
            * (to.airmass.value() / from.airmass.value()).powf(self.airmass_exponent())
    }
}

/// The seeing, 0.98 λ/r0, for a positive r0 at the same wavelength and along the same path.
pub fn seeing_arcsec_from_r0(r0_m: f64, wavelength: Wavelength) -> f64 {
    0.98 * wavelength.m() * ARCSEC_PER_RAD / r0_m
}

/// The inverse of [`seeing_arcsec_from_r0`].
pub fn r0_m_from_seeing(seeing_arcsec: f64, wavelength: Wavelength) -> f64 {
    // The relation is its own inverse.
    seeing_arcsec_from_r0(seeing_arcsec, wavelength)
}

/// The share of ∫Cn² dh that lies in the ground layer. It is not clipped: two instruments' noise
/// can make it negative, and clipping would bias a mean.
#[cfg_attr(not(feature = "pipeline"), allow(dead_code))]
pub(crate) fn ground_layer_fraction(free_seeing_arcsec: f64, seeing_arcsec: f64) -> f64 {
    1.0 - (free_seeing_arcsec / seeing_arcsec).powf(5.0 / 3.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::physics::AirmassModel;
    use crate::testing::{assert_close, seeded};

    fn sight(nm: f64, airmass: f64) -> Sight {
        Sight::slant(
            Wavelength::from_nm(nm).unwrap(),
            Airmass::new(airmass).unwrap(),
        )
    }

    #[test]
    fn layers_scale_to_the_barcelona_link() {
        // Thesis table 6.2, recomputed from its rounded inputs at 1550 nm and sec 49°.
        let link = sight(1550.0, AirmassModel::Secant.airmass(49.0).unwrap().value());
        for (r0_m, expected_m) in [(0.04, 0.121), (0.08, 0.241), (0.20, 0.604), (0.29, 0.875)] {
            assert_close(
                Quantity::R0.rescale(r0_m, sight(500.0, 1.0), link),
                expected_m,
                5e-4 / expected_m,
            );
        }
    }

    #[test]
    fn ten_centimetres_is_about_one_arcsecond() {
        // 0.98 × 500 nm / 0.1 m = 4.9 µrad, by hand.
        assert_close(
            seeing_arcsec_from_r0(0.1, Wavelength::from_nm(500.0).unwrap()),
            1.0107,
            1e-4,
        );
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn seeing_and_r0_scale_consistently(r0_m in 0.01..0.5, nm in 300.0..2000.0, airmass in 1.0..30.0) {
            let (from, to) = (sight(500.0, 1.0), sight(nm, airmass));
            let scaled = Quantity::Seeing.rescale(seeing_arcsec_from_r0(r0_m, from.wavelength), from, to);
            let derived = seeing_arcsec_from_r0(Quantity::R0.rescale(r0_m, from, to), to.wavelength);
            assert_close(scaled, derived, 1e-12);
        }

        #[test]
        fn scaling_there_and_back_changes_nothing(nm in 300.0..2000.0, airmass in 1.0..30.0) {
            let (from, to) = (sight(695.0, 1.3), sight(nm, airmass));
            for quantity in Quantity::ALL {
                assert_close(quantity.rescale(quantity.rescale(0.7, from, to), to, from), 0.7, 1e-12);
            }
        }
    }
}
