//! The length of a slant path through the atmosphere, relative to the vertical.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::OutOfRange;

/// A relative airmass: 1 at zenith, larger towards the horizon.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Airmass(f64);

impl Airmass {
    /// Straight up.
    pub const ZENITH: Self = Self(1.0);

    /// From a logged value. It may be as low as 0.99, since fitted formulae dip below 1 at zenith.
    pub fn new(value: f64) -> Result<Self, OutOfRange> {
        OutOfRange::check("airmass", value, value >= 0.99, "1 or more").map(Self)
    }

    /// As a number.
    pub fn value(self) -> f64 {
        self.0
    }
}

/// A law that gives the airmass from the apparent zenith angle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AirmassModel {
    /// Kasten and Young (1989), eq. 3.7: a curved, refracting atmosphere. Valid from 0° to 90°.
    #[default]
    KastenYoung,
    /// sec ζ, eq. 3.6: a flat Earth. Defined below 90°, and 3% above Kasten-Young at 80°.
    Secant,
}

impl AirmassModel {
    /// The airmass at an apparent (refracted) zenith angle.
    ///
    /// ```
    /// use rytov::physics::AirmassModel;
    ///
    /// assert!((AirmassModel::KastenYoung.airmass(90.0)?.value() - 37.92).abs() < 0.01);
    /// assert!(AirmassModel::Secant.airmass(90.0).is_err());
    /// # Ok::<(), rytov::OutOfRange>(())
    /// ```
    pub fn airmass(self, zenith_deg: f64) -> Result<Airmass, OutOfRange> {
        let (valid, expected) = match self {
            Self::KastenYoung => ((0.0..=90.0).contains(&zenith_deg), "from 0 to 90"),
            Self::Secant => ((0.0..90.0).contains(&zenith_deg), "from 0 to just under 90"),
        };
        let cosine = OutOfRange::check("zenith_deg", zenith_deg, valid, expected)?
            .to_radians()
            .cos();
        Ok(Airmass(match self {
            Self::KastenYoung => 1.0 / (cosine + 0.50572 * (96.07995 - zenith_deg).powf(-1.6364)),
            Self::Secant => 1.0 / cosine,
        }))
    }

    /// The apparent zenith angle at which the model gives `airmass`, or `None` beyond the horizon.
    pub fn zenith_deg(self, airmass: Airmass) -> Option<f64> {
        let mut zenith_deg = (1.0 / airmass.0).min(1.0).acos().to_degrees();
        if self == Self::Secant || airmass.0 <= 1.0 {
            return Some(zenith_deg);
        }
        // The curvature term changes more slowly than the cosine, so this iteration contracts.
        for _ in 0..60 {
            let cosine = 1.0 / airmass.0 - 0.50572 * (96.07995 - zenith_deg).powf(-1.6364);
            let next_deg = cosine.acos().to_degrees();
            let settled = (next_deg - zenith_deg).abs() < 1e-9;
            zenith_deg = next_deg.min(90.5);
            if settled {
                break;
            }
        }
        (zenith_deg < 90.0 + 1e-6).then_some(zenith_deg.min(90.0))
    }

    /// The name as it is written in prose.
    pub fn label(self) -> &'static str {
        match self {
            Self::KastenYoung => "Kasten-Young",
            Self::Secant => "secant",
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_close, seeded};

    #[test]
    fn kasten_young_matches_the_published_formula_at_its_ends() {
        // Kasten and Young (1989), eq. 3, evaluated at these angles.
        for (zenith_deg, expected) in [(0.0, 0.99971), (89.9, 36.47), (90.0, 37.92)] {
            let airmass = AirmassModel::KastenYoung.airmass(zenith_deg).unwrap();
            assert_close(airmass.value(), expected, 1e-4);
        }
    }

    #[test]
    fn angles_and_airmasses_beyond_the_horizon_are_refused() {
        for zenith_deg in [-1.0, 90.1, f64::NAN] {
            assert!(AirmassModel::KastenYoung.airmass(zenith_deg).is_err());
        }
        assert_eq!(AirmassModel::KastenYoung.zenith_deg(Airmass(40.0)), None);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_angle_is_recovered_from_its_airmass(zenith_deg in 2.0..89.99) {
            for model in [AirmassModel::KastenYoung, AirmassModel::Secant] {
                let recovered = model.zenith_deg(model.airmass(zenith_deg).unwrap()).unwrap();
                prop_assert!((recovered - zenith_deg).abs() < 1e-6);
            }
        }

        #[test]
        fn a_curved_atmosphere_is_thinner_than_a_flat_one(zenith_deg in 0.0..89.99) {
            let curved = AirmassModel::KastenYoung.airmass(zenith_deg).unwrap();
            prop_assert!(curved < AirmassModel::Secant.airmass(zenith_deg).unwrap());
        }
    }
}
