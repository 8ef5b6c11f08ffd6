//! Slant paths through turbulent layers that curve with the Earth.

use super::EARTH_RADIUS_M;
use super::{Layer, Profile, Quantity, Wavelength};
use crate::error::OutOfRange;

impl Profile {
    /// A quantity along a slant path, over its value at zenith, with each layer a thin spherical
    /// shell. `None` where the profile does not give the quantity.
    ///
    /// A straight ray at zenith angle ζ meets the shell of radius R + h after the distance
    /// z = √((R + h)² − R² sin²ζ) − R cos ζ, and crosses it at the local secant
    /// (R + h)/(z + R cos ζ). High layers are so crossed more steeply than the ground layer, which
    /// no single airmass can describe. Refraction is left out. Valid from 0° to just under 90°.
    ///
    /// ```
    /// use rytov::physics::{Layer, Profile, Quantity};
    ///
    /// let jet_stream = Profile::new(vec![Layer::new(12_000.0, 1e-13)])?;
    /// let factor = jet_stream.shell_factor(Quantity::R0, 85.0)?;
    /// assert!(factor.is_some_and(|factor| factor > 85f64.to_radians().cos().powf(0.6)));
    /// # Ok::<(), rytov::OutOfRange>(())
    /// ```
    pub fn shell_factor(
        &self,
        quantity: Quantity,
        zenith_deg: f64,
    ) -> Result<Option<f64>, OutOfRange> {
        OutOfRange::check(
            "zenith_deg",
            zenith_deg,
            (0.0..90.0).contains(&zenith_deg),
            "from 0 to just under 90",
        )?;
        // Below, a distance takes the place of the height that says which layers are aloft.
        if quantity == Quantity::FreeSeeing {
            let free = self.free_atmosphere();
            return free.map_or(Ok(None), |free| {
                free.shell_factor(Quantity::Seeing, zenith_deg)
            });
        }
        if !quantity.has_airmass() {
            return Ok(None);
        }
        let along_ray = |layer: &Layer| {
            let (distance_m, secant) = crossing(layer.height_m, zenith_deg);
            Layer {
                height_m: distance_m,
                cn2dh: layer.cn2dh * secant,
                ..*layer
            }
        };
        let slant = Self::new(self.layers().iter().map(along_ray).collect())?;
        // The wavelength cancels.
        let any = Wavelength::from_nm(500.0)?;
        let ratio = slant
            .quantity(quantity, any)
            .zip(self.quantity(quantity, any));
        Ok(ratio
            .map(|(slant, vertical)| slant / vertical)
            .filter(|ratio| ratio.is_finite()))
    }
}

/// The distance to a shell, and the secant of the angle at which the ray crosses it.
fn crossing(height_m: f64, zenith_deg: f64) -> (f64, f64) {
    let inward_m = EARTH_RADIUS_M * zenith_deg.to_radians().cos();
    let growth_m2 = height_m * (2.0 * EARTH_RADIUS_M + height_m);
    let half_chord_m = (inward_m.powi(2) + growth_m2).sqrt();
    // Written as a quotient, because the difference of the two lengths loses its digits.
    (
        growth_m2 / (half_chord_m + inward_m),
        (EARTH_RADIUS_M + height_m) / half_chord_m,
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    fn factor(height_m: f64, quantity: Quantity, zenith_deg: f64) -> f64 {
        let profile = Profile::new(vec![Layer::new(height_m, 1e-13)]).unwrap();
        profile.shell_factor(quantity, zenith_deg).unwrap().unwrap()
    }

    #[test]
    fn a_high_layer_stays_finite_at_the_horizon() {
        // Pythagoras: a level ray meets a 10 km shell after √(2Rh + h²) = 357.1 km.
        let (distance_m, secant) = crossing(10e3, 90.0);
        assert_close(distance_m, 357.1e3, 1e-4);
        assert_close(secant, 6381.009 / 357.1, 1e-4);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_low_layer_follows_the_flat_earth_laws(zenith_deg in 0.0..85.0f64) {
            let secant = 1.0 / zenith_deg.to_radians().cos();
            for quantity in [Quantity::R0, Quantity::Seeing, Quantity::Theta0, Quantity::RytovVariance] {
                assert_close(factor(1.0, quantity, zenith_deg), secant.powf(quantity.airmass_exponent()), 1e-4);
            }
        }

        #[test]
        fn a_higher_layer_grows_less_towards_the_horizon(zenith_deg in 1.0..89.9, height_m in 100.0..2e4) {
            let growth = |height_m| factor(height_m, Quantity::RytovVariance, zenith_deg);
            prop_assert!(1.0 < growth(2.0 * height_m) && growth(2.0 * height_m) < growth(height_m));
        }
    }
}
